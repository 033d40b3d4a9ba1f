//! Tells numbers from symbols by their shape alone, so that no literal costs more than its length.

pub(super) fn is_number(word: &str) -> bool {
    matches!(word.as_bytes(), [b'0'..=b'9' | b'+' | b'-' | b'.' | b'#', ..])
        && prefixes(word.as_bytes()).is_some_and(|(rest, radix)| is_complex(rest, radix))
}

/// Takes off at most one radix and one exactness, in either order.
fn prefixes(mut rest: &[u8]) -> Option<(&[u8], u32)> {
    let (mut radix, mut exactness) = (None, None);
    while let [b'#', mark, after @ ..] = rest {
        let (slot, value, after) = match mark.to_ascii_lowercase() {
            b'e' | b'i' => (&mut exactness, 0, after),
            b'b' => (&mut radix, 2, after),
            b'o' => (&mut radix, 8, after),
            b'd' => (&mut radix, 10, after),
            b'x' => (&mut radix, 16, after),
            _ => {
                let after = digits(&rest[1..], 10)?;
                let written = std::str::from_utf8(&rest[1..rest.len() - after.len()]).ok()?;
                let value = written.parse().ok().filter(|value| (2..=36).contains(value))?;
                (&mut radix, value, one_of(after, b"rR")?)
            }
        };
        if slot.replace(value).is_some() {
            return None;
        }
        rest = after;
    }
    Some((rest, radix.unwrap_or(10)))
}

fn is_complex(text: &[u8], radix: u32) -> bool {
    let is_imaginary = |text| {
        one_of(text, b"+-").is_some_and(|unit| matches!(real(text, radix).unwrap_or(unit), b"i" | b"I"))
    };
    is_imaginary(text)
        || match real(text, radix) {
            Some([]) => true,
            Some([b'@', angle @ ..]) => real(angle, radix).is_some_and(<[u8]>::is_empty),
            Some(rest) => is_imaginary(rest),
            None => false,
        }
}

/// Each of these gives what is left after the part it is named for.
fn real(text: &[u8], radix: u32) -> Option<&[u8]> {
    let signed = one_of(text, b"+-");
    if let Some((name, rest)) = signed.and_then(|rest| rest.split_at_checked(5))
        && (name.eq_ignore_ascii_case(b"inf.0") || name.eq_ignore_ascii_case(b"nan.0"))
    {
        return Some(rest);
    }
    let text = signed.unwrap_or(text);
    let rest = match digits(text, radix).map(placeholders) {
        Some([b'/', denominator @ ..]) => placeholders(digits(denominator, radix)?),
        Some([b'.', fraction @ ..]) => placeholders(digits(fraction, radix).unwrap_or(fraction)),
        Some(rest) => rest,
        None => placeholders(digits(one_of(text, b".")?, radix)?),
    };
    let exponent =
        one_of(rest, b"esfdlESFDL").and_then(|power| digits(one_of(power, b"+-").unwrap_or(power), radix));
    let rest = exponent.unwrap_or(rest);
    Some(one_of(rest, b"|").and_then(|width| digits(width, 10)).unwrap_or(rest))
}

fn digits(text: &[u8], radix: u32) -> Option<&[u8]> {
    let count = text.iter().take_while(|&&byte| char::from(byte).is_digit(radix)).count();
    (count > 0).then(|| &text[count..])
}

/// The `#` that R5RS allows for an unknown digit.
fn placeholders(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| byte == b'#').count()..]
}

fn one_of<'a>(text: &'a [u8], bytes: &[u8]) -> Option<&'a [u8]> {
    text.split_first().filter(|(first, _)| bytes.contains(first)).map(|(_, rest)| rest)
}

#[cfg(test)]
mod tests {
    use super::is_number;

    #[test]
    fn numbers() {
        let words = "0 -1 +1. .5 1/2 1e10 1.5d-3 #xFF #x#e-a/b #i#b101 #36rZZ #x1.8 +i -2.5i 1+i 1e2-3/4i 1@-2 \
                     +inf.0 -NaN.0 +inf.0i 1.5|53 12#.# #e1e999999999";
        assert_eq!(words.split(' ').find(|word| !is_number(word)), None);
    }

    #[test]
    fn lookalikes() {
        let words = "+ - . ... 1+ -1+ 1/ 1e 1i i inf.0 +inf 1.2.3 1@ ->x #b2 #x#x1 #37r1 #e # 1st 2d +in";
        assert_eq!(words.split(' ').find(|word| is_number(word)), None);
    }
}
