//! The `pregion` command.

/// It takes memory in huge pages, which spares most page faults and misses in the TLB.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pregion::App::default().run()
}
