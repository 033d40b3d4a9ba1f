use super::*;

#[test]
fn parts() {
    let parts = |text, radix| {
        Numeral::parse(text, radix).map(|it| (it.radix, it.is_exact, it.is_negative, it.magnitude))
    };
    assert_eq!(parts("#36rZZ", 10), Some((36, None, false, Magnitude::Integer("ZZ"))));
    assert_eq!(parts("#E-a/b", 16), Some((16, Some(true), true, Magnitude::Ratio("a", "b"))));
    assert_eq!(parts("#i#d.5e-3|53", 2), Some((10, Some(false), false, Magnitude::Decimal("", "5", "-3"))));
    assert_eq!(parts("1|53", 10), Some((10, None, false, Magnitude::Decimal("1", "", ""))));
    assert_eq!(parts("-Inf.0", 10), Some((10, None, true, Magnitude::Infinity)));
    for text in ["1+i", "+i", "1@2", "12#.#", "1/2e3"] {
        assert_eq!(parts(text, 10), Some((10, None, false, Magnitude::Other)), "{text}");
    }
    for (text, radix) in [("1", 1), ("1", 37), ("/2", 10), (".#", 10), ("#λ", 10), ("", 10)] {
        assert_eq!(parts(text, radix), None, "{text}");
    }
}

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
