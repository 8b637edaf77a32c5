//! Wall one: code that lacks a proof does not compile.
//!
//! The snippets are type-checked against the library that this test was built with, so nothing
//! is rebuilt, and each must fail with exactly its own error.

use std::path::{Path, PathBuf};
use std::process::Command;

const PREAMBLE: &str = "
    #![allow(unused)]
    use tenantry::db::AccountId;
    use tenantry::tenancy::*;
    fn product<T: Record>(tenant: Tenant, platform: Platform, database: Database, typed: String) {";

const ALLOWED: &str = "
    tenant.repo::<T>();
    tenant.sql(\"SELECT 1\");
    platform.as_tenant(AccountId::from(7)).repo::<T>();
    tenant.across_tenants(\"a reason\");";

const REFUSED: [(&str, &str); 14] = [
    ("E0624", "Repo::<T>::new(todo!())"),
    ("E0599", "Tenant::default()"),
    ("E0423", "Tenant(Handle::clone(&platform))"),
    ("E0624", "Platform::new(database)"),
    ("E0599", "AccountId::from(7).repo::<T>()"),
    ("E0599", "tenant.as_tenant(AccountId::from(7))"),
    ("E0624", "tenant.tenant(AccountId::from(7))"),
    ("E0624", "tenant.on_behalf_of(AccountId::from(7))"),
    ("E0624", "tenant.system()"),
    ("E0624", "database.system()"),
    ("E0616", "&tenant.database"),
    ("E0616", "&database.pools"),
    ("E0603", "None::<tenantry::db::pool::Pool>"),
    ("E0597", "tenant.sql(&typed)"),
];

#[test]
fn product_code_gets_no_repository_without_a_proof_and_never_the_pool() {
    let library = library();
    assert_eq!(errors(&library, ALLOWED), Vec::<String>::new());
    for (code, snippet) in REFUSED {
        assert_eq!(errors(&library, &format!("let _ = {snippet};")), [code], "{snippet}");
    }
}

/// The newest build of the library that lies beside this test's own executable.
fn library() -> PathBuf {
    let folder = std::env::current_exe().unwrap().with_file_name("");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let builds = files.filter(|path| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with("libtenantry-") && name.ends_with(".rlib")
    });
    builds
        .max_by_key(|path| path.metadata().unwrap().modified().unwrap())
        .expect("the built library")
}

/// The code of each error, or its message if it has none.
fn errors(library: &Path, body: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("product.rs");
    std::fs::write(&source, format!("{PREAMBLE} {body} }}")).unwrap();

    let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["--edition=2024", "--crate-type=lib", "--emit=metadata", "--error-format=json"])
        .arg(format!("--extern=tenantry={}", library.display()))
        .arg(format!("-Ldependency={}", library.with_file_name("").display()))
        .arg(format!("--out-dir={}", folder.path().display()))
        .arg(source)
        .output()
        .expect("rustc runs");

    let diagnostics =
        serde_json::Deserializer::from_slice(&output.stderr).into_iter::<serde_json::Value>();
    diagnostics
        .map(Result::unwrap)
        .filter(|diagnostic| diagnostic["level"] == "error")
        .map(|error| {
            error["code"]["code"].as_str().or(error["message"].as_str()).unwrap().to_owned()
        })
        .filter(|error| !error.starts_with("aborting due to"))
        .collect()
}
