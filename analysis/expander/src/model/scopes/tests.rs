use super::*;
use crate::model::{UnitId, mix};

#[test]
fn find_agrees_with_walking_the_chain() {
    let (mut scopes, name) = (Scopes::default(), Name::new("x"));
    let key = Key::new(&name, 0);
    scopes.add_top();
    for step in 1..2000_u64 {
        let random = mix(7, step);
        let parent = (step - 1).saturating_sub(if random.is_multiple_of(5) { (random >> 8) % 40 } else { 0 });
        let scope = if random.is_multiple_of(499) {
            scopes.add_top()
        } else {
            scopes.add(Scope(parent as u32), false)
        };
        if random.is_multiple_of(37) {
            scopes.bind(scope, key, &name, BindingId { unit: UnitId(0), slot: scope.0 });
        }
    }
    for scope in (0..scopes.next_index().0).map(Scope) {
        let walked = scopes.chain(scope).find_map(|scope| scopes.bound_in(scope, key));
        assert_eq!(scopes.find(scope, key).map(|entry| entry.binding), walked);
    }
}
