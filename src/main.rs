//! The `mep` command.

fn main() -> std::process::ExitCode {
    mep::__main()
}
