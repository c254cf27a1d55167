//! Case distinctions that leave only co-safe terms under `GF` and only safe ones under `FG`:
//!
//! ```text
//! GF φ[a W b] ≡ GF φ[a U b] | FGa & GF φ[true]
//! FG φ[a U b] ≡ FG φ[false] | GFb & FG φ[a W b]
//! ```
//!
//! and likewise for `R` and `M`. The result can be exponentially longer, but the components of its
//! automaton are nearly deterministic, which keeps breakpoint constructions small.
//!
//! `G φ` with a co-safe `φ` is `φ U ψ`, where `ψ` is the cases of `FG φ` with `G` for each `FG`
//! (after Esparza, Křetínský and Sickert). Its accepting components then need not follow what is pending.

use super::rewrite::Rewriter;
use super::terms::{Class, Shape, Side, Term, Wait};
use crate::Limit;

/// The most case distinctions under one `GF` or `FG`.
const MOST_CASES: usize = 24;

impl Rewriter<'_> {
    /// `root` with those cases distinguished, wherever they are few.
    pub(super) fn with_plain_limits(&mut self, root: Term) -> Result<Term, Limit> {
        self.rebuild(root, |rewriter, term| {
            let under = |side| Some((side, rewriter.terms.under(side, term)?));
            let Some((side, inner)) = under(Side::Or).or(under(Side::And)) else { return Ok(term) };
            let mut items = rewriter.terms.items(side, inner);
            for item in &mut items {
                if let Some(body) = rewriter.terms.under(side.dual(), *item) {
                    *item = rewriter.cases(side, body, true, &mut { MOST_CASES })?.unwrap_or(*item);
                }
            }
            let inner = rewriter.refuelled().join(side, items)?;
            rewriter.refuelled().eventually(side, inner)
        })
    }

    /// For `G φ` with a co-safe `φ` that has several goals, the equivalent `φ U ψ`.
    pub(super) fn until_settled(&mut self, root: Term) -> Result<Option<Term>, Limit> {
        let terms = &*self.terms;
        let Some(body) = terms.under(Side::And, root) else { return Ok(None) };
        let inner = terms.bottom_up(body, |_| false, Shape::operands).into_iter();
        let goals = inner.filter(|&term| matches!(terms.shape(term), Shape::Wait(_))).count();
        if goals < 2 || !terms.is(Class::Cosafe, body) || terms.ignores_prefixes(root) {
            return Ok(None);
        }
        let cases = self.cases(Side::Or, body, false, &mut { MOST_CASES })?;
        let until = |right| Wait { side: Side::Or, lax: false, left: body, right };
        cases.map(|cases| self.refuelled().wait(until(cases))).transpose()
    }

    /// `FG body`, or dually `GF body`, by cases; `None` if there are more than are `left`. Unless it
    /// `is_limit`, they have `G` for `FG`. Each then implies `G body`, which implies that one holds later.
    fn cases(
        &mut self,
        side: Side,
        body: Term,
        is_limit: bool,
        left: &mut usize,
    ) -> Result<Option<Term>, Limit> {
        let inner = self.terms.bottom_up(body, |_| false, Shape::operands);
        self.budget.spend(inner.len())?;
        let outermost = inner.into_iter().rev().find_map(|term| match *self.terms.shape(term) {
            Shape::Wait(wait) if wait.must_end() == (side == Side::Or) => Some((term, wait)),
            _ => None,
        });
        let Some((term, wait)) = outermost else {
            let always = self.refuelled().eventually(side.dual(), body)?;
            return if is_limit { self.eventually(side, always) } else { Ok(always) }.map(Some);
        };
        let Some(fewer) = left.checked_sub(1) else { return Ok(None) };
        *left = fewer;
        let flipped = self.refuelled().wait(Wait { lax: !wait.lax, ..wait })?;
        let decisive = if wait.lax { wait.left } else { wait.right };
        let [without, with] =
            if side == Side::Or { [Term::FALSE, flipped] } else { [flipped, Term::TRUE] }
                .map(|replacement| self.substitute(body, term, replacement));
        let mut found = Vec::new();
        for (side, body, is_limit) in
            [(side, without?, is_limit), (side.dual(), decisive, true), (side, with?, is_limit)]
        {
            let Some(cases) = self.cases(side, body, is_limit, left)? else { return Ok(None) };
            found.push(cases);
        }
        let both = self.refuelled().join(Side::And, found.split_off(1))?;
        self.refuelled().join(Side::Or, [found[0], both]).map(Some)
    }

    pub(super) fn substitute(&mut self, root: Term, old: Term, new: Term) -> Result<Term, Limit> {
        self.rebuild(root, |_, term| Ok(if term == old { new } else { term }))
    }
}
