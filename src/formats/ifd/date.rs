//! Dates in the one form that TIFF allows. A date crate would need each form spelt out, and PNG's
//! text has no fixed one.

const MONTHS: [&str; 12] =
    ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/// `YYYY:MM:DD HH:MM:SS`, from a date that starts with its year or names its month. The time stays
/// that of its own zone, which TIFF has no place for.
pub(super) fn to_tiff_form(text: &str) -> Option<String> {
    let text = text.trim().to_ascii_lowercase();
    let words = || text.split(|c: char| !c.is_ascii_alphabetic());
    let month = words().find_map(|word| MONTHS.iter().position(|&name| word.starts_with(name)));
    let ([year, month, day], time) = match month {
        Some(index) => {
            let (times, others): (Vec<_>, Vec<_>) =
                text.split([' ', ',']).partition(|word| word.contains(':'));
            let parts: Vec<_> = others.into_iter().flat_map(digit_groups).collect();
            let year = parts.iter().find(|part| part.len() == 4)?.parse().ok()?;
            let day = parts.iter().find(|part| part.len() <= 2)?.parse().ok()?;
            ([year, index as u32 + 1, day], times.first().copied().unwrap_or_default())
        }
        None => {
            let (date, time) = text.split_once([' ', 't']).unwrap_or((&text, ""));
            let [year, month, day] = digit_groups(date).collect::<Vec<_>>().try_into().ok()?;
            let year = Some(year).filter(|year| year.len() == 4)?;
            ([year.parse().ok()?, month.parse().ok()?, day.parse().ok()?], time.trim_start())
        }
    };
    let clock = time.split(|c: char| !c.is_ascii_digit() && c != ':').next()?;
    let mut parts = digit_groups(clock).map(str::parse::<u32>);
    let [hour, minute, second] = [(); 3].map(|()| parts.next().unwrap_or(Ok(0)).ok());
    let hour = match words().find(|word| matches!(*word, "am" | "pm")) {
        Some(half) => hour? % 12 + if half == "pm" { 12 } else { 0 },
        None => hour?,
    };
    let minute = minute?;
    let second = second?;
    // Zeros are how scanners without a clock say so.
    (month <= 12 && day <= 31 && hour < 24 && minute < 60 && second <= 60)
        .then(|| format!("{year:04}:{month:02}:{day:02} {hour:02}:{minute:02}:{second:02}"))
}

fn digit_groups(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty())
}
