use super::*;

#[test]
fn the_variable_comes_before_the_program_on_the_path() {
    let temporary = tempfile::tempdir().unwrap();
    let root = temporary.path().canonicalize().unwrap();
    for folder in ["bin", "share/guile/3.0", "share/guile/site", "mine"] {
        std::fs::create_dir_all(root.join(folder)).unwrap();
    }
    let variable =
        |name: &str| Some(root.join(if name == "PATH" { "bin" } else { "mine" }).display().to_string());
    let profile = Profile::named("guile").unwrap().extend("bare", "installations = []").unwrap();
    assert_eq!(folders(&profile, true, variable), [root.join("mine")]);
    std::fs::write(root.join("bin/guile"), "").unwrap();
    assert_eq!(
        folders(&profile, true, variable),
        ["mine", "share/guile/3.0", "share/guile/site"].map(|it| root.join(it))
    );
    assert_eq!(folders(&profile, false, variable), [root.join("mine")]);
}
