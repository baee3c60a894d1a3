//! Runs other programs, with the `flowc` under test first on their path.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::common::{Sandbox, repository};

/// Standard output of a run that must succeed.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let built = Path::new(env!("CARGO_BIN_EXE_flowc")).parent().unwrap().to_owned();
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths(std::iter::once(built).chain(std::env::split_paths(&inherited))).unwrap();
    let output = command.env("PATH", path).stdin(Stdio::null()).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()));
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{command:?}\n{stdout}{}", String::from_utf8_lossy(&output.stderr));
    stdout
}

/// Starts Vim or Neovim with the plugin and `setup`, opens `file`, and runs `script`. Returns the lines of `g:printed`.
#[track_caller]
pub fn run_vim(editor: &str, setup: &str, file: &Path, script: &str) -> String {
    let vimrc = format!(
        "set nocompatible encoding=utf-8\nlet &runtimepath .= ',' . $PLUGIN\nfiletype plugin indent on\nsyntax on\n{setup}"
    );
    let script = format!(
        "let g:printed = []\ntry\nexecute 'edit' fnameescape($FLOW)\n{script}\n\
         catch\nlet g:printed = [v:throwpoint, v:exception]\nendtry\ncall writefile(g:printed, 'printed')\nqall!"
    );
    let home = Sandbox::new().file("vimrc", vimrc).file("script.vim", script);
    let mut command = Command::new(editor);
    command.arg(if editor == "vim" { "-es" } else { "--headless" });
    command.args(["-n", "-i", "NONE", "-u", "vimrc", "-S", "script.vim"]).current_dir(home.path(""));
    command.env("HOME", home.path("")).env("PLUGIN", repository().join("editors/vim")).env("FLOW", file);
    output_of(&mut command);
    home.read("printed")
}
