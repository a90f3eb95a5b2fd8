//! What becomes of each output and each source, decided from facts alone.
//!
//! 1. No command destroys the only copy of a page: a file that holds anything that its
//!    replacement lacks is set aside first.
//! 2. An input of the run is replaced only by a new version of itself.
//! 3. A run never replaces or removes a file that it wrote or accepted as up to date.

use super::comparison::Comparison;

/// What the user has allowed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Consent {
    /// `-f`.
    pub replaces: bool,
    /// Not `--no-backup`.
    pub backs_up: bool,
}

/// What has the name that an output wants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occupant {
    Nothing,
    /// A folder or a device.
    NotAFile,
    /// A link to nothing, or to a file that has no part in the run. The link is what is replaced.
    Link,
    /// A file that has no part in the run.
    Stranger,
    /// A file that the run has read or will read.
    Input,
    /// A file that the run wrote, or accepted as up to date.
    Output,
    /// The `.hci` that the new file is a repacking of.
    Itself,
    /// The bundle that the new file extends.
    EarlierBundle,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    Write,
    UpToDate,
    /// Nothing is lost by it, or the user has declined a backup.
    Replace,
    Repack,
    Append,
    /// Rename the occupant, then write.
    SetAside,
    /// The text follows the output's name.
    Refuse(String),
}

impl Action {
    /// As `--json` has it.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Write => "write",
            Self::UpToDate => "up-to-date",
            Self::Replace => "replace",
            Self::Repack => "repack",
            Self::Append => "append",
            Self::SetAside => "set-aside",
            Self::Refuse(_) => "refuse",
        }
    }
}

/// Whether a new file could take the name. If not, there is no need to make one.
pub(crate) fn may_write(consent: Consent, occupant: Occupant) -> bool {
    use Occupant::*;
    match occupant {
        Nothing => true,
        Link | Stranger | Itself | EarlierBundle => consent.replaces,
        NotAFile | Input | Output => false,
    }
}

/// `compare` sets the occupant beside the new file. It is called only if the answer depends on it.
pub(crate) fn choose(
    consent: Consent,
    occupant: Occupant,
    compare: impl FnOnce() -> Comparison,
) -> Action {
    use Occupant::*;
    let refuse =
        |how: &str, advice: &str| Action::Refuse(format!("already exists and {how}; {advice}"));
    const RENAME: &str = "choose another name with -o";
    match occupant {
        Nothing => Action::Write,
        NotAFile => refuse("is not a regular file", RENAME),
        _ if !may_write(consent, occupant) => match (compare().difference, occupant) {
            (None, _) => Action::UpToDate,
            (Some(how), Input) => refuse(&how, &format!("it is an input of this run, so {RENAME}")),
            (Some(how), Output) => refuse(
                &how,
                &format!(
                    "it is the output of another source, so give this source a command of its own and {RENAME}"
                ),
            ),
            (Some(how), _) => refuse(&how, &format!("{RENAME}, or go ahead with -f")),
        },
        Link => Action::Replace,
        _ if consent.backs_up && !compare().is_covered => Action::SetAside,
        Itself => Action::Repack,
        EarlierBundle => Action::Append,
        _ => Action::Replace,
    }
}

/// How a source's output falls short of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shortfall {
    pub is_thresholded: bool,
    /// Pixels are a guess, or pages were left out, and no recipe makes up for it.
    pub has_doubts: bool,
    /// Metadata that was not stored, and that the user has not given up.
    pub unstored: Vec<String>,
}

/// What is known of a source when its turn comes to be removed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Removal {
    pub shortfall: Shortfall,
    pub is_an_output: bool,
    /// The output was there already, and lacks something that packing afresh would store.
    pub is_output_inexact: bool,
    pub is_output_gone: bool,
    /// Another run with the same list has removed the source.
    pub is_gone: bool,
    pub is_link_or_pipe: bool,
    /// A link among the inputs leads to it.
    pub is_linked_to: bool,
    /// Another process has it open for writing, or locked.
    pub is_in_use: bool,
    pub has_changed: bool,
    pub missing_attributes: Vec<String>,
    /// `--all` or `--exact`, which rule out `--strip`.
    pub needs_originals: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Remove,
    /// The text follows "kept, since".
    Keep(String),
    GoneAlready,
}

pub(crate) fn verdict(facts: &Removal) -> Verdict {
    match reason_to_keep(facts) {
        _ if facts.is_gone && !facts.is_output_gone => Verdict::GoneAlready,
        Some(reason) => Verdict::Keep(reason),
        None => Verdict::Remove,
    }
}

fn reason_to_keep(facts: &Removal) -> Option<String> {
    let Removal { shortfall, missing_attributes, .. } = facts;
    let advice = match facts.needs_originals {
        true => "if that does not matter, remove it yourself",
        false => "with --strip it would be removed",
    };
    Some(if facts.is_an_output {
        "it is also the output".into()
    } else if shortfall.is_thresholded {
        "it was thresholded".into()
    } else if shortfall.has_doubts {
        "it holds more than the pages that were stored, and cannot be restored".into()
    } else if !shortfall.unstored.is_empty() {
        format!(
            "it holds metadata that was not stored ({}); {advice}",
            shortfall.unstored.join(", ")
        )
    } else if facts.is_output_inexact {
        "the output has its pixels but not its metadata, date or bytes; add -f to pack it afresh \
         and then remove it"
            .into()
    } else if facts.is_link_or_pipe {
        "it is a link or a pipe, not a regular file".into()
    } else if facts.is_linked_to {
        "a link leads to it".into()
    } else if facts.is_in_use {
        "another program is still using it".into()
    } else if facts.has_changed || facts.is_gone {
        "it changed while it was being packed".into()
    } else if facts.is_output_gone {
        "its output was moved or changed meanwhile".into()
    } else if !missing_attributes.is_empty() {
        let names = missing_attributes.join(", ");
        format!("the output cannot keep its extended attributes ({names}); {advice}")
    } else {
        return None;
    })
}

#[cfg(test)]
mod tests {
    use super::Occupant::*;
    use super::*;

    #[test]
    fn any_one_doubt_keeps_a_source() {
        assert_eq!(verdict(&Removal::default()), Verdict::Remove);
        let doubts: [fn(&mut Removal); 12] = [
            |facts| facts.shortfall.is_thresholded = true,
            |facts| facts.shortfall.has_doubts = true,
            |facts| facts.shortfall.unstored = vec!["a trailer".into()],
            |facts| facts.is_an_output = true,
            |facts| facts.is_output_inexact = true,
            |facts| facts.is_output_gone = true,
            |facts| (facts.is_gone, facts.is_output_gone) = (true, true),
            |facts| facts.is_link_or_pipe = true,
            |facts| facts.is_linked_to = true,
            |facts| facts.is_in_use = true,
            |facts| facts.has_changed = true,
            |facts| facts.missing_attributes = vec!["user.tag".into()],
        ];
        for doubt in doubts {
            let mut facts = Removal::default();
            doubt(&mut facts);
            assert!(matches!(verdict(&facts), Verdict::Keep(_)), "{facts:?}");
        }
        let gone = Removal { is_gone: true, has_changed: true, ..Removal::default() };
        assert_eq!(verdict(&gone), Verdict::GoneAlready);
    }

    #[test]
    fn only_consent_or_a_full_copy_lets_a_file_be_replaced() {
        for occupant in [NotAFile, Stranger, Input, Output, Itself, EarlierBundle] {
            for case in 0..16 {
                let [replaces, backs_up, differs, is_covered] =
                    [1, 2, 4, 8].map(|bit| case & bit != 0);
                let difference = differs.then(|| "differs".into());
                let comparison = Comparison { difference, is_covered, ..Comparison::IDENTICAL };
                let action = choose(Consent { replaces, backs_up }, occupant, || comparison);
                let is_protected = !replaces || matches!(occupant, NotAFile | Input | Output);
                let is_right = match action {
                    Action::Write => false,
                    Action::Refuse(_) => is_protected,
                    Action::UpToDate => is_protected && !differs,
                    Action::SetAside => !is_protected && backs_up && !is_covered,
                    _ => !is_protected && (is_covered || !backs_up),
                };
                assert!(is_right, "{action:?} for {occupant:?} in case {case}");
            }
        }
    }
}
