use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::num::NonZeroUsize;

/// What each job asks of Slurm. Whatever is unset is left to the cluster.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Resources {
    /// The partition
    partition: Option<String>,
    /// The time limit of each job, such as "30" minutes, "2:00:00" or "1-12"
    time: Option<String>,
    /// The memory of each job, such as "4G"
    memory: Option<String>,
    /// The cores of each job. Default: 1
    cpus: Option<NonZeroUsize>,
    /// The account to charge
    account: Option<String>,
    /// The most tasks of a stage that run at once
    throttle: Option<NonZeroUsize>,
    /// How many jobs one task runs, one after another, within one time limit. Default: 1
    pack: Option<NonZeroUsize>,
    /// Further sbatch options, such as ["--qos=long"]
    options: Option<Vec<String>>,
}

impl Resources {
    /// These, with gaps filled from `general`.
    pub fn or(&self, general: &Self) -> Self {
        let (own, general) = (self.clone(), general.clone());
        Self {
            partition: own.partition.or(general.partition),
            time: own.time.or(general.time),
            memory: own.memory.or(general.memory),
            cpus: own.cpus.or(general.cpus),
            account: own.account.or(general.account),
            throttle: own.throttle.or(general.throttle),
            pack: own.pack.or(general.pack),
            options: own.options.or(general.options),
        }
    }

    pub fn check(&self) -> Result<(), String> {
        let is_number = |text: &str| text.parse::<u64>().is_ok();
        let is_time = |time: &str| {
            let (days, rest) = time.split_once('-').unwrap_or(("0", time));
            time.eq_ignore_ascii_case("unlimited")
                || is_number(days) && rest.split(':').count() <= 3 && rest.split(':').all(is_number)
        };
        let is_memory = |memory: &str| {
            let memory = memory.to_uppercase();
            let memory = memory.strip_suffix('B').unwrap_or(&memory);
            is_number(memory.strip_suffix(['K', 'M', 'G', 'T']).unwrap_or(memory))
        };
        if !self.time.as_deref().is_none_or(is_time) {
            Err(r#"write minutes, "HH:MM:SS" or "DAYS-HH""#.into())
        } else if !self.memory.as_deref().is_none_or(is_memory) {
            Err(r#"write a whole number and a unit, such as "500M" or "4G""#.into())
        } else if self.options.iter().flatten().any(|option| !option.starts_with("--")) {
            Err(r#"write each as "--name=value" or "--name""#.into())
        } else {
            Ok(())
        }
    }

    pub(super) fn cpus(&self) -> usize {
        self.cpus.map_or(1, Into::into)
    }

    pub(super) fn throttle(&self) -> Option<NonZeroUsize> {
        self.throttle
    }

    pub(super) fn pack(&self) -> usize {
        self.pack.map_or(1, Into::into)
    }

    /// The value of `--clusters` among the options.
    pub(super) fn clusters(&self) -> Option<&str> {
        self.options.iter().flatten().rev().find_map(|option| clusters_in(option))
    }

    /// All but `--clusters`, which the first job settles for the rest.
    pub(super) fn arguments(&self) -> Vec<String> {
        let named = [
            ("partition", &self.partition),
            ("time", &self.time),
            ("mem", &self.memory),
            ("account", &self.account),
        ];
        let named =
            named.iter().filter_map(|(flag, value)| Some(format!("--{flag}={}", value.as_ref()?)));
        let cpus = format!("--cpus-per-task={}", self.cpus());
        let others = self.options.iter().flatten().filter(|option| clusters_in(option).is_none());
        named.chain([cpus]).chain(others.cloned()).collect()
    }
}

fn clusters_in(option: &str) -> Option<&str> {
    option.strip_prefix("--clusters=").or(option.strip_prefix("--cluster="))
}
