//! The `flowc` command.

fn main() -> std::process::ExitCode {
    flowc::run_command_line()
}
