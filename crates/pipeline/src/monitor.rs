/// Watches long work, and can stop it. `()` watches nothing.
pub trait Monitor: Sync {
    /// A passing remark, such as where a run resumed.
    fn note(&self, _message: &str) {}

    /// The share of the work that is done, from 0 to 1, and a few words on where it stands.
    fn progress(&self, _done: f64, _state: &str) {}

    /// Asked between steps and between jobs. Once true, runs save a checkpoint and return.
    fn should_stop(&self) -> bool {
        false
    }
}

impl Monitor for () {}
