//! Words that already mean something to Rust, to SQL, or to the generated code.

const RUST_KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn \
    else enum extern false final fn for gen if impl in let loop macro match mod move mut override \
    priv pub ref return self static struct super trait true try type typeof unsafe unsized use \
    virtual where while yield";

/// Those that either engine refuses as a bare column or table name.
const SQL_KEYWORDS: &str = "add all alter analyse analyze and any array as asc asymmetric \
    authorization autoincrement between binary both case cast check collate collation column \
    commit concurrently constraint create cross current_catalog current_date current_role \
    current_schema current_time current_timestamp current_user default deferrable delete desc \
    distinct do drop else end escape except exists fetch for foreign freeze from full grant group \
    having if ilike in index initially inner insert intersect into is isnull join lateral leading \
    left like limit localtime localtimestamp natural not nothing notnull null offset on only or \
    order outer overlaps placing primary raise references returning right select session_user set \
    similar some symmetric system_user table tablesample then to trailing transaction union unique \
    update user using values variadic verbose when where window with";

/// Stamped by the kit, taken by an engine, or impossible as a Rust field.
const COLUMNS: &str = "id account_id version created_at updated_at writable \
    cmax cmin ctid oid rowid tableoid xmax xmin crate false self super true";

/// The types that generated code names. Any other name in the prelude is simply shadowed.
const TYPES: &str = "Action Api App Date Decimal Editor Error Field Form Handle HashMap Id Index \
    Link List Option Page Path Repo Response Result Scope Self Show StoredFile String Table \
    Template Tenant Timestamp Vec View";

/// Modules that the product's own files name, or that tools treat specially.
const MODULES: &str = "app files pages routes std tests";

/// What handlers, templates and tests call their own variables.
const VARIABLES: &str = "adding api caller cast col create db editing form id ids is list listing \
    n page path program rights saved tenant user xor";

fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

pub fn is_column(name: &str) -> bool {
    has(COLUMNS, name)
}

pub fn is_type(name: &str) -> bool {
    has(TYPES, name)
}

pub fn is_module(name: &str) -> bool {
    has(MODULES, name) || has(RUST_KEYWORDS, name) || name.starts_with("sqlite_")
}

pub fn is_variable(name: &str) -> bool {
    has(VARIABLES, name) || has(RUST_KEYWORDS, name)
}

/// A name as Rust needs it: `type` is `r#type`.
pub fn in_rust(name: &str) -> String {
    if has(RUST_KEYWORDS, name) { format!("r#{name}") } else { name.to_owned() }
}

/// A name as SQL needs it: `order` is `"order"`.
pub fn in_sql(name: &str) -> String {
    if has(SQL_KEYWORDS, name) { format!("\"{name}\"") } else { name.to_owned() }
}
