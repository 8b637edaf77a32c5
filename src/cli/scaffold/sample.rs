//! `sample remove`. The sample lists its own parts, so the kit need not know them.

use std::ops::Range;

use regex::Regex;

use super::code::Code;
use super::migrations;
use super::plan::Plan;
use super::wiring::{APP, NAVIGATION, NAVIGATION_LIST, ROUTES, TESTS};
use crate::error::{Error, Result};

/// The sample's modules and migrations, one on a line.
const PARTS: &str = "src/app/sample/parts.txt";
/// A controller's name, as a route's target or a resource spells it.
const CONTROLLER: &str = r#"(?:resources\(\s*"|"(?:\w+/)*)([A-Z]\w*)(?:"\s*\)|::\w+")"#;

pub fn remove(plan: &mut Plan) -> Result<()> {
    let parts = plan.read_if_there(PARTS)?.ok_or_else(|| {
        Error::invalid(format!("the sample is already gone: there is no {PARTS}."))
    })?;
    let parts =
        parts.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let (files, modules): (Vec<&str>, Vec<&str>) = parts.partition(|part| part.ends_with(".sql"));
    let plain = Regex::new(r"^\w+(\.sql)?$")?;
    if let Some(odd) = files.iter().chain(&modules).find(|part| !plain.is_match(part)) {
        return Err(Error::invalid(format!("`{odd}` in {PARTS} is not a module or a migration.")));
    }

    let controllers = controllers(plan, &modules)?;
    for module in &modules {
        plan.delete(&format!("src/app/{module}"))?;
        plan.delete(&format!("templates/app/{module}"))?;
        plan.delete(&format!("tests/product/{module}.rs"))?;
    }
    let modules = format!("(?:{})", modules.join("|"));
    let declaration = format!(r"(?m)^(?:pub\S* )?mod {modules};|\.mount\({modules}::\w+\)");
    plan.edit(APP, |text| cut_all(text, |code| first_match(code, &declaration)))?;
    plan.edit(TESTS, |text| cut_all(text, |code| first_match(code, &declaration)))?;
    plan.edit(NAVIGATION, |text| cut_all(text, |code| navigation_entry(code, &modules)))?;
    check_unused(plan, &modules)?;
    plan.edit(ROUTES, |text| cut_all(text, |code| route(code, &code.all(), &controllers)))?;
    retire(plan, &files)
}

fn controllers(plan: &Plan, modules: &[&str]) -> Result<Vec<String>> {
    let (declared, mut controllers) = (Regex::new(r#"(\w+)" in \w+;"#)?, Vec::new());
    for module in modules {
        for path in plan.files(&format!("src/app/{module}"))?.iter().filter(|p| p.ends_with(".rs"))
        {
            controllers.extend(declared.captures_iter(&plan.read(path)?).map(|c| c[1].to_owned()));
        }
    }
    Ok(controllers)
}

type Found = Result<Option<Range<usize>>>;

fn cut_all(text: String, next: impl Fn(&Code) -> Found) -> Result<String> {
    let mut code = Code::new(text)?;
    while let Some(item) = next(&code)? {
        code = Code::new(code.without(&item))?;
    }
    Ok(code.text)
}

fn first_match(code: &Code, pattern: &str) -> Found {
    Ok(code.find(pattern, &code.all())?.first().map(|found| found.get_match().range()))
}

fn navigation_entry(code: &Code, modules: &str) -> Found {
    let mention = Regex::new(&format!(r"\b{modules}::"))?;
    let lists = code.find(NAVIGATION_LIST, &code.all())?;
    let mut entries = lists.iter().flat_map(|list| code.items(&code.inside(list), b','));
    Ok(entries.find(|entry| mention.is_match(&code.text[entry.clone()])))
}

/// The first statement, at any depth, that routes to the sample and to nothing else.
fn route(code: &Code, within: &Range<usize>, sample: &[String]) -> Found {
    for statement in code.blocks(within).iter().flat_map(|block| code.items(block, b';')) {
        let named = code.find(CONTROLLER, &statement)?;
        let is_sample = |found: &regex::Captures| sample.iter().any(|name| *name == found[1]);
        let blocks = code.blocks(&statement);
        let head = blocks.first().map_or(statement.end, |block| block.start);
        let text = &code.text[statement.clone()];
        let stays =
            text.contains("pages::") || text.contains(".context(") || text.contains(".fallbacks(");
        match named.iter().find(|found| !is_sample(found)) {
            None if !named.is_empty() && !stays => return Ok(Some(statement)),
            Some(own)
                if named
                    .iter()
                    .any(|found| is_sample(found) && found.get_match().start() < head) =>
            {
                return Err(depends(&format!("the route to {} in {ROUTES}", &own[1])));
            }
            _ => {}
        }
        if let Some(inner) = route(code, &statement, sample)? {
            return Ok(Some(inner));
        }
    }
    Ok(None)
}

fn check_unused(plan: &Plan, modules: &str) -> Result<()> {
    let mention = format!(r#"\b{modules}::|\b(?:app|super)::{modules}\b|"app/{modules}/"#);
    let mut users = Vec::new();
    for folder in ["src/app", "templates/app", "tests/product"] {
        for path in plan.files(folder)? {
            let uses = match path.rsplit('.').next() {
                Some("rs") => first_match(&Code::new(plan.read(&path)?)?, &mention)?.is_some(),
                Some("html") => Regex::new(&mention)?.is_match(&plan.read(&path)?),
                _ => false,
            };
            users.extend(uses.then_some(path));
        }
    }
    if users.is_empty() { Ok(()) } else { Err(depends(&users.join(", "))) }
}

/// Swaps the sample's migrations for one that leaves a fresh and an existing database alike.
fn retire(plan: &mut Plan, files: &[&str]) -> Result<()> {
    let retired: Vec<_> = files.iter().map(|file| format!("migrations/{file}")).collect();
    let mut tables = Vec::from_iter(migrations::tables(plan)?);
    tables.retain(|(_, migration)| retired.contains(migration));
    // Newest first, so that no table goes before one that refers to it.
    tables.sort_by(|one, other| other.1.cmp(&one.1));

    for path in migrations::paths(plan)?.iter().filter(|path| !retired.contains(path)) {
        let mentions = migrations::words(plan, path)?.array_windows().any(|[before, word]| {
            ["references", "table", "on", "into", "from", "join", "update"].contains(&&**before)
                && tables.iter().any(|(table, _)| table == word)
        });
        if mentions {
            return Err(depends(path));
        }
    }
    let stamps = Vec::from_iter(retired.iter().map(|path| migrations::timestamp(path)));
    let drops = tables.iter().map(|(table, _)| format!("DROP TABLE IF EXISTS {table};\n"));
    let sql = format!("-- retires: {}\n{}", stamps.join(", "), String::from_iter(drops));
    migrations::add(plan, "drop_retired_tables", &sql)?;
    plan.note("The next start drops the sample's tables with their rows. Accounts and users stay.");
    retired.iter().try_for_each(|path| plan.delete(path))
}

fn depends(what: &str) -> Error {
    Error::invalid(format!(
        "the sample is still used by {what}. Remove that use first, or keep the sample. \
         Nothing was changed."
    ))
}
