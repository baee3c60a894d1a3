"""The steps of pipeline.flow. They use the standard library alone, and know nothing of flowc."""

import hashlib
import html
import re
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

Post = dict[str, Any]

TAG = re.compile(r"<[^>]*>")
EMAIL = re.compile(r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+")
PHONE = re.compile(r"\+?\d[\d -]{7,}\d")
WORD = re.compile(r"[^\W\d_]+")
VOWELS = re.compile(r"[aeiouy]+")
COMMON_ENGLISH = frozenset({"the", "and", "of", "to", "is", "that", "with", "for", "it", "this", "but", "was"})


def has_body(post: Post) -> bool:
    """A deleted post has none."""
    return post.get("body") is not None


def strip_markup(post: Post) -> Post:
    post["text"] = " ".join(html.unescape(TAG.sub(" ", post.pop("body"))).split())
    return post


def redact(post: Post) -> Post:
    post["text"] = PHONE.sub("[phone]", EMAIL.sub("[email]", post["text"]))
    return post


def fingerprint(post: Post) -> Post:
    """A SimHash of the word triples: texts that are nearly the same differ in few bits."""
    words = WORD.findall(post["text"].lower())
    triples = [" ".join(words[at : at + 3]).encode() for at in range(max(1, len(words) - 2))]
    hashes = [int.from_bytes(hashlib.blake2b(triple, digest_size=8).digest(), "big") for triple in triples]
    majority = [2 * sum(value >> bit & 1 for value in hashes) > len(hashes) for bit in range(64)]
    post["simhash"] = f"{sum(is_set << bit for bit, is_set in enumerate(majority)):016x}"
    return post


def readability(post: Post) -> Post:
    """Flesch reading ease, with runs of vowels for syllables."""
    words = WORD.findall(post["text"].lower()) or [""]
    sentences = max(1, len(re.findall(r"[.!?]+(?: |$)", post["text"])))
    syllables = sum(max(1, len(VOWELS.findall(word))) for word in words)
    post["reading_ease"] = round(206.835 - 1.015 * len(words) / sentences - 84.6 * syllables / len(words), 1)
    return post


def is_not_repetitive(post: Post) -> bool:
    """Text that repeats itself compresses too well."""
    text = post["text"].encode()
    return len(zlib.compress(text)) > 0.25 * len(text)


def is_english(post: Post) -> bool:
    words = WORD.findall(post["text"].lower())
    return sum(word in COMMON_ENGLISH for word in words) > 0.1 * len(words)


def is_long_enough(post: Post) -> bool:
    return len(post["text"]) >= 300


def is_recent(post: Post) -> bool:
    return bool(post["date"] >= "2021")


def deduplicate(posts: Iterable[Post]) -> Iterator[Post]:
    """Keeps the first post with each fingerprint."""
    seen = set()
    for post in posts:
        if post["simhash"] not in seen:
            seen.add(post["simhash"])
            yield post
