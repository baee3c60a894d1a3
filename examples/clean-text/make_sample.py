"""Prints generated forum posts as JSON Lines. No person wrote them, and a seed always gives the same ones."""

import argparse
import json
import random

WORDS = {
    "en": "the and of to is that with for it this but was garden river window morning bicycle kitchen winter letter "
    "market station bridge coffee repair borrow carry follow explain quiet heavy narrow early broken useful",
    "de": "der die und von zu ist dass mit für es dies aber Garten Fluss Fenster Morgen Fahrrad Küche Winter Brief "
    "Markt Bahnhof Brücke Kaffee flicken leihen tragen folgen erklären leise schwer schmal früh kaputt nützlich",
    "es": "el la y de que es con para lo esto pero fue jardín río ventana mañana bicicleta cocina invierno carta "
    "mercado estación puente café reparar prestar llevar seguir explicar tranquilo pesado estrecho temprano roto útil",
}


def body(dice: random.Random) -> str:
    words = WORDS[dice.choices(list(WORDS), weights=[55, 25, 20])[0]].split()
    count = 1 + int(dice.expovariate(1 / 9))
    sentences = [" ".join(dice.choices(words, k=dice.randint(6, 18))).capitalize() + "." for _ in range(count)]
    if dice.random() < 0.05:
        sentences = sentences[:1] * count * 3
    if dice.random() < 0.2:
        sentences.append(f"<b>user{dice.randrange(1000)}@example.org</b> &amp; +1 202 555 01{dice.randrange(100):02}")
    return "".join(f"<p>{sentence}</p>" for sentence in sentences)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=2000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    dice = random.Random(options.seed)
    bodies: list[str] = []
    for number in range(options.count):
        is_repost = bodies and dice.random() < 0.1
        bodies.append(dice.choice(bodies[-50:]) if is_repost else body(dice))
        date = f"{dice.randint(2016, 2025)}-{dice.randint(1, 12):02}-{dice.randint(1, 28):02}"
        print(json.dumps({"id": number, "date": date, "body": None if dice.random() < 0.04 else bodies[-1]}))


if __name__ == "__main__":
    main()
