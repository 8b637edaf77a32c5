//! Numbers and dates as people type them.
//!
//! What can mean only one thing is taken, and what can mean two is refused: nothing is guessed.
//! An error is a translated sentence for the person who typed it.

mod dates;
mod numbers;

pub use self::dates::{parse_date, parse_time};
pub use self::numbers::{parse_decimal, parse_integer};

/// The zeros of the scripts in daily use. Each is followed by its one to nine.
const ZEROS: [u32; 19] = [
    0x660, 0x6F0, 0x7C0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66, 0xDE6,
    0xE50, 0xED0, 0xF20, 0x1040, 0x17E0, 0x1810,
];

/// Turns digits, spaces, dashes and full-width forms into ASCII, and drops invisible marks.
fn simplify(text: &str) -> String {
    let characters = text.chars().filter_map(|character| match character {
        '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{feff}' => None,
        '\u{2010}'..='\u{2013}' | '\u{2212}' => Some('-'),
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(character) - 0xFEE0),
        _ if character.is_whitespace() => Some(' '),
        _ => {
            let digit = |&zero| char::from_digit(u32::from(character).checked_sub(zero)?, 10);
            ZEROS.iter().find_map(digit).or(Some(character))
        }
    });
    characters.collect::<String>().trim().to_owned()
}
