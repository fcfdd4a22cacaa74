fn main() -> std::process::ExitCode {
    livenet::cli_main()
}
