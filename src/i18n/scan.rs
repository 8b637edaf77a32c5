//! Finds the texts given to `t!`, `tn!` and `msg!` in Rust code and in templates.

use std::iter;

use self::Token::{Mark, Text, Word};
use super::po::Source;

/// The texts in Rust code, apart from comments and `#[cfg(test)]` items.
pub(crate) fn rust(code: &str) -> Vec<Source> {
    let mut lexer = Lexer(code);
    let mut tokens = Vec::new();
    while let Some(token) = lexer.token() {
        tokens.push(token);
        if let [.., Mark('['), Word("cfg"), Mark('('), Word("test"), Mark(')'), Mark(']')] = *tokens
        {
            lexer.skip_item();
        }
    }
    calls(&tokens)
}

/// The texts in a template's `{{ }}` and `{% %}`.
pub(crate) fn template(text: &str) -> Vec<Source> {
    let mut lexer = Lexer(text);
    let mut tokens = Vec::new();
    while lexer.skip_past("{") {
        if lexer.take("#") {
            lexer.skip_nested("{#", "#}");
        } else if lexer.take("{") {
            tokens.extend(lexer.tokens_until("}}"));
        } else if lexer.take("%") {
            let block = lexer.tokens_until("%}");
            if let [Word("raw"), ..] | [Mark(_), Word("raw"), ..] = *block {
                lexer.skip_past("endraw");
            }
            tokens.extend(block);
        }
    }
    calls(&tokens)
}

fn calls(tokens: &[Token]) -> Vec<Source> {
    (0..tokens.len()).filter_map(|start| call(tokens.get(start..)?)).collect()
}

fn call(tokens: &[Token]) -> Option<Source> {
    let [Word(name), Mark('!'), Mark('(' | '[' | '{'), arguments @ ..] = tokens else {
        return None;
    };
    let (context, arguments) = match arguments {
        [Word("context"), Mark(':'), Text(context), Mark(','), rest @ ..] => (Some(context), rest),
        _ => (None, arguments),
    };
    let (text, plural) = match (*name, arguments) {
        ("t" | "msg", [Text(text), ..]) => (text, None),
        ("tn", [Text(one), Mark(','), Text(other), ..]) => (one, Some(other)),
        _ => return None,
    };
    let source = Source { text: text.clone(), context: context.cloned(), plural: plural.cloned() };
    (!text.is_empty()).then_some(source)
}

enum Token<'a> {
    Word(&'a str),
    /// A string literal's value.
    Text(String),
    Mark(char),
}

/// Holds the code that is still unread. It knows enough of Rust to tell strings from the rest.
struct Lexer<'a>(&'a str);

impl<'a> Lexer<'a> {
    fn token(&mut self) -> Option<Token<'a>> {
        self.skip_blanks();
        let word = self.take_while(|c| c.is_alphanumeric() || c == '_');
        if matches!(word, "r" | "br" | "cr") && self.0.trim_start_matches('#').starts_with('"') {
            let end = format!("\"{}", self.take_while(|c| c == '#'));
            let (text, rest) = self.0.strip_prefix('"')?.split_once(&end)?;
            self.0 = rest;
            return Some(Text(text.to_owned()));
        }
        if !word.is_empty() {
            return Some(Word(word));
        }
        match self.character()? {
            '"' => self.string().map(Text),
            '\'' => {
                self.skip_character_literal();
                Some(Mark('\''))
            }
            mark => Some(Mark(mark)),
        }
    }

    fn tokens_until(&mut self, end: &str) -> Vec<Token<'a>> {
        let next = || {
            self.skip_blanks();
            if self.take(end) { None } else { self.token() }
        };
        iter::from_fn(next).collect()
    }

    fn string(&mut self) -> Option<String> {
        let mut text = String::new();
        loop {
            match self.character()? {
                '"' => return Some(text),
                '\\' => text.extend(self.escape()),
                character => text.push(character),
            }
        }
    }

    fn escape(&mut self) -> Option<char> {
        let (hex, rest) = match self.character()? {
            'n' => return Some('\n'),
            'r' => return Some('\r'),
            't' => return Some('\t'),
            '0' => return Some('\0'),
            '\n' => {
                self.take_while(|c| c.is_ascii_whitespace());
                return None;
            }
            'x' => self.0.split_at_checked(2)?,
            'u' => self.0.strip_prefix('{')?.split_once('}')?,
            character => return Some(character),
        };
        self.0 = rest;
        char::from_u32(u32::from_str_radix(hex, 16).ok()?)
    }

    /// Leaves a lifetime, which starts the same way, unread.
    fn skip_character_literal(&mut self) {
        if self.take("\\") || self.0.chars().nth(1) == Some('\'') {
            self.character();
            self.skip_past("'");
        }
    }

    fn skip_item(&mut self) {
        let mut depth = 0;
        while let Some(token) = self.token() {
            match token {
                Mark('{' | '(' | '[') => depth += 1,
                Mark('}') if depth <= 1 => return,
                Mark('}' | ')' | ']') => depth -= 1,
                Mark(';') if depth == 0 => return,
                _ => {}
            }
        }
    }

    fn skip_blanks(&mut self) {
        loop {
            self.take_while(char::is_whitespace);
            if self.take("//") {
                self.skip_past("\n");
            } else if self.take("/*") {
                self.skip_nested("/*", "*/");
            } else {
                return;
            }
        }
    }

    fn skip_nested(&mut self, open: &str, close: &str) {
        let mut depth = 1;
        while depth > 0 {
            if self.take(open) {
                depth += 1;
            } else if self.take(close) || self.character().is_none() {
                depth -= 1;
            }
        }
    }

    fn skip_past(&mut self, end: &str) -> bool {
        let split = self.0.split_once(end);
        self.0 = split.map_or("", |(_, rest)| rest);
        split.is_some()
    }

    fn take(&mut self, text: &str) -> bool {
        self.0.strip_prefix(text).map(|rest| self.0 = rest).is_some()
    }

    fn take_while(&mut self, is_wanted: fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.find(|c| !is_wanted(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    fn character(&mut self) -> Option<char> {
        let mut characters = self.0.chars();
        let character = characters.next();
        self.0 = characters.as_str();
        character
    }
}
