//! The command line. The Python package runs the same function.

fn main() -> std::process::ExitCode {
    chainmix::command::main(std::env::args_os()).into()
}
