//! The `pregion` command.

fn main() -> std::process::ExitCode {
    pregion::App::default().run()
}
