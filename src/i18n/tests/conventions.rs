use std::sync::LazyLock;

use proptest::prelude::*;
use rust_decimal::Decimal;
use time::macros::{date, datetime};

use super::{language, load, seeded};
use crate::i18n::*;

static LANGUAGES: LazyLock<[Language; 3]> = LazyLock::new(|| ["en", "de", "fr"].map(language));

/// What each of English, German and French makes of the text; `?` if it asks, `-` if it refuses.
fn readings<T: ToString>(parse: fn(&str) -> Result<T, String>, text: &str) -> String {
    let asks = |why: &str| [" or ", " oder ", " ou "].iter().any(|word| why.contains(word));
    let read = || match parse(text) {
        Ok(value) => value.to_string(),
        Err(why) => if asks(&why) { "?" } else { "-" }.to_owned(),
    };
    LANGUAGES.each_ref().map(|language| language.sync_scope(read)).join(" ")
}

#[test]
fn numbers_and_dates_are_written_the_languages_way() {
    let all = || {
        let (number, time) = (Decimal::new(-12_345_650, 2), datetime!(2027-03-05 15:04 +1));
        format!("{} | {} | {}", format_decimal(number), format_time(time), format_bytes(1536))
    };

    assert_eq!(
        LANGUAGES.each_ref().map(|language| language.sync_scope(all)),
        [
            "-123,456.50 | Mar 5, 2027, 14:04 UTC | 1.5 KB",
            "-123.456,50 | 05.03.2027, 14:04 UTC | 1,5 KB",
            "-123\u{202f}456,50 | 05/03/2027 14:04 UTC | 1,5 Ko",
        ]
    );
}

#[test]
fn a_catalogue_alone_brings_new_conventions() {
    let catalogue = "msgctxt \"how this number is written\"\nmsgid \"1,234,567.89\"\n\
                     msgstr \"12,34,567.89\"\nmsgctxt \"date pattern, of %Y %m %-m %b %d %-d\"\n\
                     msgid \"%b %-d, %Y\"\nmsgstr \"%Y年%-m月%-d日\"";

    load(&[("xx.po", catalogue.as_bytes())]).unwrap().find("xx").unwrap().sync_scope(|| {
        assert_eq!(format_integer(123_456_789), "12,34,56,789");
        assert_eq!(format_date(date!(2027 - 03 - 05)), "2027年3月5日");
        assert_eq!(parse_date("２０２７年3月5日"), Ok(date!(2027 - 03 - 05)));
    });
}

#[test]
fn a_typed_number_is_read_unless_it_has_two_meanings() {
    for (text, expected) in [
        (" 12.50 ", "12.50 12.50 12.50"),
        ("12,5", "- 12.5 12.5"),
        ("1,234", "1234 1.234 1.234"),
        ("1.234", "1.234 ? ?"),
        ("0.125", "0.125 0.125 0.125"),
        ("1.234,5", "1234.5 1234.5 1234.5"),
        ("−1\u{a0}234.5", "-1234.5 -1234.5 -1234.5"),
        ("1’234’567", "1234567 1234567 1234567"),
        ("12,34,567", "1234567 1234567 1234567"),
        ("١٢٫٥", "12.5 12.5 12.5"),
        (".5", "0.5 0.5 0.5"),
    ] {
        assert_eq!(readings(parse_decimal, text), expected, "{text}");
    }
    for text in
        ["", "-", ".", "1.2.3", "12 34", "1,234.567,890", "1e3", "1_0", "²", &"9".repeat(40)]
    {
        assert_eq!(readings(parse_decimal, text), "- - -", "{text}");
    }
    for (text, expected) in [
        ("1.000", "- 1000 1000"),
        ("1,000", "1000 - -"),
        ("+５.0", "5 5 5"),
        ("1.5", "- - -"),
        ("9223372036854775808", "- - -"),
    ] {
        assert_eq!(readings(parse_integer, text), expected, "{text}");
    }
}

#[test]
fn a_typed_date_is_read_unless_it_has_two_meanings() {
    for (text, expected) in [
        (" 2027-03-05 ", "03-05 03-05 03-05"),
        ("5. 3. 2027", "? 03-05 03-05"),
        ("25/03/2027", "03-25 03-25 03-25"),
        ("03/25/2027", "03-25 - -"),
        ("March 5th, 2027", "03-05 03-05 03-05"),
        ("5. Dezember 2027", "- 12-05 -"),
        ("5 AOUT 2027", "- - 08-05"),
        ("5.3.27", "- - -"),
        ("2027-02-29", "- - -"),
        ("2027-W03-5", "- - -"),
    ] {
        assert_eq!(readings(parse_date, text).replace("2027-", ""), expected, "{text}");
    }
    assert_eq!(
        parse_date("05/03/2027").unwrap_err(),
        "This can mean May 3, 2027 or Mar 5, 2027. Enter the one you mean."
    );
}

#[test]
fn a_typed_time_is_in_utc_unless_it_says_otherwise() {
    for text in ["2027-03-05T14:30", "2027-03-05T15:30:00+01:00", "5 Mar 2027 2:30:00.0 P.M."] {
        assert_eq!(parse_time(text), Ok(datetime!(2027-03-05 14:30 UTC)), "{text}");
    }
    for text in ["2027-03-05", "2027-03-05 25:00", "2027-03-05 14:30 CET", "2027-03-05 14:30+01:00"]
    {
        assert!(parse_time(text).is_err(), "{text}");
    }
    assert!(parse_time("9999-12-31T23:59:59-10:00").is_err());
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn whatever_is_written_reads_back(
        (number, shift, scale) in (any::<i64>(), 0..64, 0..5_u32),
        minutes in 0..100_000_000_i64,
        language in 0..3_usize,
    ) {
        let (number, time) = (number >> shift, time::Duration::minutes(minutes));
        let (decimal, time) = (Decimal::new(number, scale), datetime!(1900-01-01 0:00 UTC) + time);
        LANGUAGES[language].sync_scope(|| {
            assert_eq!(parse_integer(&format_integer(number)), Ok(number));
            assert_eq!(parse_decimal(&format_decimal_input(decimal)), Ok(decimal));
            assert_eq!(parse_time(&format_time(time)), Ok(time));
        });
    }

    #[test]
    fn any_typing_is_refused_or_gives_a_date_that_reads_back(
        text in "(2027|0000|12|3|[-./,: T+]|Mar|pm|٣|é|−){0,9}",
        language in 0..3_usize,
    ) {
        LANGUAGES[language].sync_scope(|| {
            let _numbers = (parse_integer(&text), parse_decimal(&text));
            let dates = [parse_date(&text), parse_time(&text).map(|time| time.date())];
            for date in dates.into_iter().flatten() {
                assert_eq!(parse_date(&format_date(date)), Ok(date));
            }
        });
    }
}
