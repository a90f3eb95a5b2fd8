//! The `hcimg` program.

fn main() -> std::process::ExitCode {
    hcimg::run_command_line()
}
