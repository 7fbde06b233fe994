//! The manual's tables of keys, against the schema. The table of sections in `docs/project.md`
//! says which pages describe which keys.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::support::*;

const MAIN_PAGE: &str = "project.md";
/// The pages on what several sections hold.
const SHARED_PAGES: [&str; 4] = [MAIN_PAGE, "tables.md", "gis.md", "aquifer.md"];

/// A table of the manual, as the cells of its header and of its rows.
struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    fn all_on(page: &str) -> Vec<Self> {
        let text = std::fs::read_to_string(repository("docs").join(page)).unwrap();
        let lines: Vec<&str> = text.lines().collect();
        let cells = |line: &&str| -> Vec<String> {
            line[1..].split('|').map(|cell| cell.trim().to_owned()).collect()
        };
        lines
            .split(|line| !line.starts_with('|'))
            .filter(|lines| lines.len() > 2)
            .map(|lines| Self {
                header: cells(&lines[0]),
                rows: lines[2..].iter().map(cells).collect(),
            })
            .collect()
    }

    /// The columns whose headers speak of keys.
    fn key_columns(&self) -> Vec<usize> {
        let has_keys = |column: &usize| self.header[*column].to_lowercase().contains("key");
        (0..self.header.len()).filter(has_keys).collect()
    }
}

fn code_spans(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

/// The names in the code spans of a text, outside any quotes.
fn names(text: &str) -> Vec<&str> {
    let is_letter = |letter: char| letter.is_ascii_alphanumeric() || "_$".contains(letter);
    code_spans(text)
        .flat_map(|span| span.split('"').step_by(2))
        .flat_map(|code| code.split(move |letter| !is_letter(letter)))
        .filter(|word| word.contains(char::is_alphabetic) && !["true", "false"].contains(word))
        .collect()
}

/// Adds the names of the definitions that a part of the schema refers to, directly or not.
fn add_definitions<'a>(part: &'a Value, schema: &'a Value, found: &mut BTreeSet<&'a str>) {
    if let Some(name) = part["$ref"].as_str().and_then(|path| path.rsplit('/').next())
        && found.insert(name)
    {
        add_definitions(&schema["definitions"][name], schema, found);
    }
    let members = part.as_object().into_iter().flat_map(|object| object.values());
    for inner in members.chain(part.as_array().into_iter().flatten()) {
        add_definitions(inner, schema, found);
    }
}

/// A table of the project file, and the pages that describe it.
struct Described<'a> {
    name: &'a str,
    keys: &'a serde_json::Map<String, Value>,
    pages: BTreeSet<String>,
    /// Those and the pages of any other section that holds such a table.
    related_pages: BTreeSet<String>,
}

/// A table that several sections hold, such as a raster's, belongs on a shared page.
fn described(schema: &Value) -> Vec<Described<'_>> {
    let main_page = || BTreeSet::from([MAIN_PAGE.to_owned()]);
    let shared_pages = || BTreeSet::from(SHARED_PAGES.map(str::to_owned));
    let index = Table::all_on(MAIN_PAGE).into_iter().find(|table| table.header[0] == "Section");
    let mut pages_by_section: BTreeMap<&str, Vec<BTreeSet<String>>> = BTreeMap::new();
    for row in index.unwrap().rows {
        let links = row[1].split(['(', ')', '#']).filter(|part| part.ends_with(".md"));
        let pages: BTreeSet<String> = links.map(str::to_owned).collect();
        for section in names(&row[0]) {
            let mut definitions = BTreeSet::new();
            add_definitions(&schema["properties"][section], schema, &mut definitions);
            assert!(!definitions.is_empty(), "the schema has no section [{section}]");
            for name in definitions {
                pages_by_section.entry(name).or_default().push(pages.clone());
            }
        }
    }
    let keys = schema["properties"].as_object().unwrap();
    let mut all =
        vec![Described { name: "the top", keys, pages: main_page(), related_pages: main_page() }];
    for (name, definition) in schema["definitions"].as_object().unwrap() {
        let held = pages_by_section.get(name.as_str());
        let held = held.unwrap_or_else(|| panic!("{name} is in no section that the manual lists"));
        let mut pages = if let [only] = &held[..] { only.clone() } else { shared_pages() };
        // Any section may take the keys of a table beside its own.
        pages.insert("tables.md".to_owned());
        let related_pages = held.iter().flatten().chain(&pages).cloned().collect();
        let keys = definition["properties"].as_object().unwrap();
        all.push(Described { name, keys, pages, related_pages });
    }
    all
}

/// Every table in the manual, with its page.
fn all_tables() -> Vec<(String, Table)> {
    let files = std::fs::read_dir(repository("docs")).unwrap().flatten();
    let pages = files.filter_map(|file| file.file_name().into_string().ok());
    let tables = |page: String| Table::all_on(&page).into_iter().map(move |it| (page.clone(), it));
    pages.filter(|page| page.ends_with(".md")).flat_map(tables).collect()
}

/// The declarations of a key among those that a page may describe.
fn declarations<'a>(described: &[Described<'a>], page: &str, key: &str) -> Vec<&'a Value> {
    let related = described.iter().filter(|table| table.related_pages.contains(page));
    related.filter_map(|table| table.keys.get(key)).collect()
}

#[test]
fn every_key_of_the_schema_is_in_a_table_of_the_manual() {
    let (schema, tables) = (project::schema(), all_tables());
    let mut absent = Vec::new();
    for Described { name, keys, pages, .. } in described(&schema) {
        let own = tables.iter().filter(|(page, _)| pages.contains(page));
        let cells = own.flat_map(|(_, table)| table.rows.iter().chain([&table.header]).flatten());
        let listed: BTreeSet<&str> = cells.flat_map(|cell| names(cell)).collect();
        let unlisted = keys.keys().filter(|key| !listed.contains(key.as_str()));
        absent.extend(unlisted.map(|key| format!("`{key}` of {name} is not in {pages:?}")));
    }
    assert!(absent.is_empty(), "{}", absent.join("\n"));
}

#[test]
fn every_key_in_the_manual_is_in_the_schema() {
    let schema = project::schema();
    let (described, mut unknown, mut checked) = (described(&schema), Vec::new(), 0);
    for (page, table) in all_tables() {
        if !described.iter().any(|it| it.pages.contains(&page)) {
            continue;
        }
        for column in table.key_columns() {
            for key in table.rows.iter().flat_map(|row| names(&row[column])) {
                checked += 1;
                if declarations(&described, &page, key).is_empty() {
                    unknown.push(format!("{page} has `{key}`"));
                }
            }
        }
    }
    assert!(unknown.is_empty(), "{}", unknown.join("\n"));
    assert!(checked > 150, "only {checked} keys were found in the manual");
}

/// The defaults that a row states: in a column of them, or as "0.9 by default" or
/// "`"cost"` (the default)" for a single key.
fn stated_defaults<'a>(table: &Table, row: &'a [String]) -> Vec<(&'a str, Value)> {
    let keys = names(&row[0]);
    let values: Vec<&str> = match table.header.iter().position(|header| header == "Default") {
        Some(column) => row[column].split(", ").collect(),
        None => [" by default", " (the default", ", the default"]
            .iter()
            .filter_map(|phrase| row.iter().find_map(|cell| cell.split_once(phrase)))
            .filter_map(|(before, _)| before.rsplit([' ', '(']).next())
            .collect(),
    };
    let is_paired = keys.len() == values.len();
    let parsed = |(key, text): (_, &str)| Some((key, text.trim_matches('`').parse().ok()?));
    keys.into_iter().zip(values).filter(|_| is_paired).filter_map(parsed).collect()
}

#[test]
fn the_defaults_in_the_manual_are_those_of_the_schema() {
    let schema = project::schema();
    let (described, mut checked) = (described(&schema), 0);
    for (page, table) in all_tables().iter().filter(|(_, table)| table.key_columns().contains(&0)) {
        for (key, stated) in table.rows.iter().flat_map(|row| stated_defaults(table, row)) {
            let declared = declarations(&described, page, key);
            // A default that depends on other keys is not in the schema.
            let defaults: Vec<&Value> =
                declared.iter().filter_map(|it| it.get("default")).collect();
            let agrees = |default: &&Value| {
                **default == stated || (stated.is_number() && default.as_f64() == stated.as_f64())
            };
            assert!(
                defaults.is_empty() || defaults.iter().any(agrees),
                "{page} gives {stated} for `{key}`, and the schema {defaults:?}"
            );
            checked += usize::from(!defaults.is_empty());
        }
    }
    assert!(checked >= 20, "only {checked} defaults were found in the manual");
}
