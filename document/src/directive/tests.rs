use super::DirectiveParameter::*;
use super::*;

#[test]
fn reads_one_directive() {
    let mut text = "-12,,'A,V,#,+3:@Dx".chars();
    let parameters = vec![
        Some(Integer(-12)),
        None,
        Some(Character('A')),
        Some(NextArgument),
        Some(ArgumentsLeft),
        Some(Integer(3)),
    ];
    assert_eq!(
        Directive::parse(&mut text),
        Some(Directive { parameters, colon: true, at: true, letter: 'd' })
    );
    assert_eq!(text.as_str(), "x");
}

#[test]
fn needs_a_letter() {
    for text in ["", "10", "'", "'a", "v:"] {
        assert_eq!(Directive::parse(text.chars()), None, "{text}");
    }
}
