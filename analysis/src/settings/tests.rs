#![cfg(unix)]

use super::*;

#[test]
fn object_folders_are_not_library_paths() {
    assert_eq!(source_parts(":/a::/a-obj:/b:/c:").collect::<Vec<_>>(), ["/a", "/b", "/c"]);
    assert_eq!(source_parts("").count(), 0);
}

#[test]
#[ignore = "needs /usr/share/r6rs"]
fn the_system_folder_can_be_turned_off() {
    for system_libraries in [true, false] {
        let mut settings = Settings { system_libraries, ..Settings::default() };
        settings.add_environment_paths();
        assert_eq!(settings.library_paths.contains(&SYSTEM_LIBRARIES.into()), system_libraries);
    }
}
