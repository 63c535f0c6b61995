//! Which cases to take.

use crate::{
    engine::station::{PlannedCase, StationConfig},
    script::{self, Case},
    support::{input::InputError, interrupt::Interrupt},
};
use clap::Args;
use lcd_hil_emulator::{Width, did_you_mean};
use std::{collections::BTreeSet, path::PathBuf, str::FromStr, sync::Arc};

#[derive(Debug, Args)]
pub struct Selection {
    /// Scripts, or folders of .lcd files [default: the built-in suite]
    #[arg(value_name = "SCRIPT|DIR")]
    scripts: Vec<PathBuf>,
    /// Only cases whose name contains this, in any letter case; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Only cases with this tag; may be repeated
    #[arg(long)]
    tag: Vec<String>,
    /// Only the Kth of N equal shares of those cases
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
}

#[derive(Debug, Clone, Copy)]
struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('/').map(|(number, count)| (number.parse::<usize>(), count.parse())) {
            Some((Ok(number @ 1..), Ok(count))) if number <= count => Ok(Self { index: number - 1, count }),
            _ => Err("write K/N with K from 1 to N, such as 2/4"),
        }
    }
}

impl Selection {
    /// The chosen cases, planned for each mount that any applies to.
    pub fn plan(
        &self,
        stations: Vec<StationConfig>,
        widths: &[Width],
        interrupt: &Interrupt,
    ) -> Result<Vec<(StationConfig, Vec<PlannedCase>)>, InputError> {
        let usable = |case: &Case| {
            stations.iter().any(|config| widths.iter().any(|&width| case.applies_to(&config.panel, width)))
        };
        let cases: Vec<_> = self.cases(usable)?.into_iter().map(Arc::new).collect();
        let mut planned = Vec::new();
        for config in stations {
            let cases = config.plan_all(&cases, widths, interrupt)?;
            planned.extend((!cases.is_empty()).then_some((config, cases)));
        }
        Ok(planned)
    }

    /// The chosen cases among those that are `usable`. Choosing none is an error.
    pub fn cases(&self, usable: impl Fn(&Case) -> bool) -> Result<Vec<Case>, InputError> {
        let mut cases = script::load(&self.scripts)?;
        let tags: Vec<String> = self.tag.iter().map(|tag| tag.to_lowercase()).collect();
        let known: BTreeSet<&String> = cases.iter().flat_map(|case| &case.tags).collect();
        if let Some(tag) = tags.iter().find(|tag| !known.contains(tag)) {
            let hint =
                if known.is_empty() { "these scripts have no tags".to_owned() } else { did_you_mean(tag, &known) };
            return Err(InputError::new(format!("no case has the tag `{tag}`; {hint}")));
        }

        let named =
            |case: &Case| self.filter.iter().any(|text| case.name.to_lowercase().contains(&text.to_lowercase()));
        let tagged = |case: &Case| tags.iter().any(|tag| case.tags.contains(tag));
        narrow(&mut cases, "none matches --filter and --tag", |case| {
            (self.filter.is_empty() || named(case)) && (tags.is_empty() || tagged(case))
        })?;
        narrow(&mut cases, "their `only` lines rule out this panel or bus width", usable)?;
        let mut positions = 0..;
        narrow(&mut cases, "there are fewer cases than shards", |_| {
            self.shard
                .is_none_or(|shard| positions.next().is_some_and(|position| position % shard.count == shard.index))
        })?;
        Ok(cases)
    }
}

fn narrow(cases: &mut Vec<Case>, why_none: &str, keep: impl FnMut(&Case) -> bool) -> Result<(), InputError> {
    cases.retain(keep);
    if cases.is_empty() { Err(InputError::new(format!("no case is selected: {why_none}"))) } else { Ok(()) }
}
