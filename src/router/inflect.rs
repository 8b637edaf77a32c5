//! The word forms that turn controller names into paths and back.
//!
//! ```
//! use tenantry::router::inflect::{camelize, dasherize, singularize};
//!
//! assert_eq!(dasherize("TeamMembers"), "team-members");
//! assert_eq!(camelize(&singularize("sales_people")), "SalesPerson");
//! ```

/// `BlogPost` and `blog-post` become `blog_post`.
pub fn underscore(word: &str) -> String {
    delimit(&word.replace('-', "_"), '_')
}

/// `BlogPost` and `blog_post` become `blog-post`.
pub fn dasherize(word: &str) -> String {
    delimit(&word.replace('_', "-"), '-')
}

/// `blog_post` and `blog post` become `BlogPost`.
pub fn camelize(word: &str) -> String {
    camelize_at(word, &['_', ' '])
}

/// `blog_post`, `blog-post` and `BlogPost` become `blogPost`.
pub fn variable(word: &str) -> String {
    let camelized = camelize(&underscore(word));
    let mut chars = camelized.chars();
    chars.next().into_iter().flat_map(char::to_lowercase).chain(chars).collect()
}

/// Puts the last word in the plural: `SalesPerson` becomes `SalesPeople`.
pub fn pluralize(phrase: &str) -> String {
    change_last_word(phrase, |(_, plural)| plural, regular_plural)
}

/// Puts the last word in the singular: `order_items` becomes `order_item`.
pub fn singularize(phrase: &str) -> String {
    change_last_word(phrase, |(singular, _)| singular, regular_singular)
}

fn delimit(word: &str, delimiter: char) -> String {
    let mut delimited = String::with_capacity(word.len() + 4);
    let mut in_word = false;
    for c in word.chars() {
        // CakePHP quirk: every capital starts a word, so `XMLFeed` gives `x_m_l_feed`.
        if in_word && c.is_ascii_uppercase() {
            delimited.push(delimiter);
        }
        delimited.push(c);
        in_word = c.is_ascii_alphanumeric() || c == '_';
    }
    delimited.to_lowercase()
}

pub(super) fn camelize_at(word: &str, delimiters: &[char]) -> String {
    let capitalized = word.split(delimiters).flat_map(|part| {
        let mut chars = part.chars();
        chars.next().into_iter().flat_map(char::to_uppercase).chain(chars)
    });
    capitalized.collect()
}

/// A singular and its plural.
type Pair = (&'static str, &'static str);

fn change_last_word(
    phrase: &str,
    pick: fn(Pair) -> &'static str,
    regular: fn(&str) -> String,
) -> String {
    let last_capital = phrase.rfind(|c: char| c.is_ascii_uppercase());
    let after_delimiter = phrase.rfind(['_', '-', '/']).map(|at| at + 1);
    let (head, original) = phrase.split_at(last_capital.max(after_delimiter).unwrap_or(0));

    let word = original.to_ascii_lowercase();
    if word.is_empty() || UNCHANGED.contains(&&*word) || ends_in(&word, UNCHANGED_ENDINGS) {
        return phrase.to_owned();
    }
    let pair = PAIRS.iter().find(|(singular, plural)| word == *singular || word == *plural);
    let changed = pair.map_or_else(|| regular(&word), |pair| pick(*pair).to_owned());
    head.chars().chain(original.chars().take(1)).chain(changed.chars().skip(1)).collect()
}

fn regular_plural(word: &str) -> String {
    if ends_in(word, &["x", "ch", "sh", "ss", "us"]) {
        return format!("{word}es");
    }
    if let Some(stem) = stem_after_consonant(word, "y") {
        return format!("{stem}ies");
    }
    let endings = [
        ("lf", "lves"),
        ("sis", "ses"),
        ("tum", "ta"),
        ("ium", "ia"),
        ("man", "men"),
        ("men", "men"),
        ("s", "s"),
        ("", "s"),
    ];
    replace_ending(word, &endings)
}

fn regular_singular(word: &str) -> String {
    let like_statuses = word.ends_with("uses") && !ends_in(word, &["auses", "ouses"]);
    if like_statuses || ends_in(word, &["xes", "ches", "shes", "sses", "oes"]) {
        return replace_ending(word, &[("es", "")]);
    }
    if let Some(stem) = stem_after_consonant(word, "ies") {
        return format!("{stem}y");
    }
    let endings = [
        ("indices", "index"),
        ("lves", "lf"),
        ("men", "man"),
        ("ss", "ss"),
        ("us", "us"),
        ("sis", "sis"),
        ("s", ""),
    ];
    replace_ending(word, &endings)
}

fn ends_in(word: &str, endings: &[&str]) -> bool {
    endings.iter().any(|ending| word.ends_with(ending))
}

fn stem_after_consonant<'a>(word: &'a str, ending: &str) -> Option<&'a str> {
    let is_consonant = |c: char| c.is_ascii_alphabetic() && !"aeiou".contains(c);
    word.strip_suffix(ending).filter(|stem| stem.ends_with(is_consonant))
}

/// Applies the first replacement whose ending the word has.
fn replace_ending(word: &str, endings: &[(&str, &str)]) -> String {
    let replace = |(old, new): &(&str, &str)| Some(format!("{}{new}", word.strip_suffix(old)?));
    endings.iter().find_map(replace).unwrap_or_else(|| word.to_owned())
}

const UNCHANGED_ENDINGS: &[&str] = &["data", "deer", "fish", "media", "pox", "sheep"];

#[rustfmt::skip]
const UNCHANGED: &[&str] = &[
    "chassis", "debris", "equipment", "feedback", "headquarters", "information", "news",
    "research", "series", "sms", "species", "stadia", "weather",
];

#[rustfmt::skip]
const PAIRS: &[Pair] = &[
    ("alias", "aliases"), ("alumnus", "alumni"), ("analysis", "analyses"), ("atlas", "atlases"),
    ("axis", "axes"), ("basis", "bases"), ("cache", "caches"), ("cactus", "cacti"),
    ("child", "children"), ("cookie", "cookies"), ("crisis", "crises"), ("criterion", "criteria"),
    ("diagnosis", "diagnoses"), ("foe", "foes"), ("foot", "feet"), ("genus", "genera"),
    ("goose", "geese"), ("hero", "heroes"), ("human", "humans"), ("knife", "knives"),
    ("leaf", "leaves"), ("lens", "lenses"), ("life", "lives"), ("loaf", "loaves"),
    ("matrix", "matrices"), ("menu", "menus"), ("money", "monies"), ("mouse", "mice"),
    ("movie", "movies"), ("niche", "niches"), ("ox", "oxen"), ("person", "people"),
    ("potato", "potatoes"), ("quiz", "quizzes"), ("radius", "radii"), ("shoe", "shoes"),
    ("thesis", "theses"), ("thief", "thieves"), ("tomato", "tomatoes"), ("tooth", "teeth"),
    ("valve", "valves"), ("vertex", "vertices"), ("wife", "wives"),
];
