//! `flowc completions` and `flowc man`.

use std::process::Command;

use crate::common::Sandbox;
use crate::programs::output_of;

fn commands() -> Vec<String> {
    let help = Sandbox::new().run("-h").success();
    let listed = help.split_once("Commands:\n").unwrap().1.split("\n\n").next().unwrap();
    let names =
        listed.lines().filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").map(str::to_owned).collect()
}

fn saved(arguments: &str, name: &str) -> Sandbox {
    Sandbox::new().file(name, Sandbox::new().run(arguments).success())
}

#[test]
fn each_shell_gets_a_script_with_every_command() {
    let commands = commands();
    assert!(commands.contains(&"fmt".to_owned()));
    for shell in ["bash", "zsh", "fish", "PowerShell", "elvish"] {
        let script = Sandbox::new().run(&format!("completions {shell}")).success();
        assert!(commands.iter().all(|command| script.contains(command)) && script.contains("merge-cost"), "{shell}");
    }
    Sandbox::new().run("completions csh").fails(2, "possible values: bash");
}

#[test]
fn the_manual_has_every_command_with_its_options() {
    let page = Sandbox::new().run("man").success();
    for command in commands() {
        let section = page.split_once(&format!("\n.SS {command}\n")).unwrap().1.split("\n.S").next().unwrap();
        let help = Sandbox::new().run(&format!("{command} -h")).success();
        let options = help.lines().filter(|line| line.trim_start().starts_with('-'));
        for option in options.filter_map(|line| line.split_whitespace().find(|word| word.starts_with("--"))) {
            let shared = ["--help", "--message-format"].contains(&option);
            assert_eq!(section.contains(&option.replace('-', "\\-")), !shared, "{command} {option}");
        }
    }
}

#[test]
#[ignore = "needs bash, zsh and fish"]
fn real_shells_complete_with_the_scripts() {
    let bash =
        "source ./script; COMP_WORDS=(flowc fmt --ch); COMP_CWORD=2; _flowc flowc --ch fmt; echo ${COMPREPLY[@]}";
    let fish = "source ./script; complete --do-complete 'flowc build --algo ro'";
    let zsh = "autoload compinit; compinit -u -D; source ./script; echo $_comps[flowc]";
    for (shell, line, expected) in [("bash", bash, "--check\n"), ("fish", fish, "ro1\t"), ("zsh", zsh, "_flowc\n")] {
        let sandbox = saved(&format!("completions {shell}"), "script");
        let completed = output_of(Command::new(shell).args(["-c", line]).current_dir(sandbox.path("")));
        assert!(completed.starts_with(expected), "{shell}: {completed}");
    }
}

#[test]
#[ignore = "needs mandoc"]
fn the_manual_is_valid_roff() {
    let sandbox = saved("man", "flowc.1");
    let page = output_of(Command::new("mandoc").args(["-W", "error", "-T", "html"]).arg(sandbox.path("flowc.1")));
    assert!(page.contains("EXIT") && page.contains("source reviews {"), "{page}");
}
