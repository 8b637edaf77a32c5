//! The program: the product in `app/`, run by the kit.
//!
//! The product is part of this binary and the kit is a library, so the compiler keeps product code
//! away from the kit's insides, and an edit to the product rebuilds only the product.

mod app;

fn main() -> std::process::ExitCode {
    tenantry::cli::run(app::app())
}
