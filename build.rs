//! Migrations and catalogues are built into the binary, and Cargo cannot otherwise tell that one was added.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
    println!("cargo::rerun-if-changed=locales");
}
