//! Between a form and a row: filling one from the other, and saving it back.

use super::state::{Fields, taken};
use crate::db::{Column, Id, Values};
use crate::error::{ErrorKind, Result};
use crate::t;
use crate::tenancy::{Handle, Record, Repo, col};

impl Fields {
    /// Makes this the form that edits `row`: fields that the request left out take the row's values.
    pub async fn fill<T: Record>(&mut self, row: &T) -> Result<()> {
        self.fill_with(&row.values());
        self.offer_chosen().await
    }

    /// Validates, and stores a new row. `None` leaves the errors on the form.
    pub async fn insert<T: Record>(&mut self, db: &Handle) -> Result<Option<T>> {
        if !self.validate_against(db.repo::<T>(), None).await? {
            return Ok(None);
        }
        let inserted = db.repo::<T>().insert(self.values()).await;
        self.catch(inserted)
    }

    /// Validates, and changes `row`. `None` leaves the errors on the form, among them that someone
    /// else has saved the row since the form was shown.
    pub async fn update<T: Record>(&mut self, db: &Handle, row: &T) -> Result<Option<T>> {
        self.fill(row).await?;
        if !self.validate_against(db.repo::<T>(), Some(row.id())).await? {
            return Ok(None);
        }
        let updated = match self.version {
            Some(version) => db.repo::<T>().update_version(row.id(), version, self.values()).await,
            None => db.repo::<T>().update(row.id(), self.values()).await,
        };
        if updated.as_ref().is_err_and(|error| *error.kind() == ErrorKind::Stale) {
            self.show_conflict(&db.repo::<T>().find(row.id()).await?.values());
            return Ok(None);
        }
        self.catch(updated)
    }

    fn fill_with(&mut self, row: &Values) {
        self.editing = true;
        self.version = version_of(row).map(|current| self.version.unwrap_or(current));
        for field in &mut self.fields {
            if let Some(value) = row.get(field.name)
                && (field.typed.is_none() || field.create_only)
            {
                field.typed = Some(field.write(value, self.author).into_iter().collect());
            }
        }
    }

    /// Looks for taken values too, so that the person learns of every error at once.
    async fn validate_against<T: Record>(
        &mut self,
        rows: Repo<T>,
        except: Option<Id>,
    ) -> Result<bool> {
        self.validate();
        for field in self.fields.iter_mut().filter(|field| field.unique && field.error.is_none()) {
            let Some(value) = field.values.last() else { continue };
            let mut same = rows.clone().own().filter(col(field.name).eq(value.clone()));
            if let Some(id) = except {
                same = same.filter(col("id").ne(id));
            }
            field.error = same.exists().await?.then(taken);
        }
        Ok(!self.has_errors())
    }

    /// Keeps what was typed, shows what is saved now, and lets the next attempt through.
    fn show_conflict(&mut self, current: &Values) {
        self.page.0.conflict.set(true);
        self.version = version_of(current);
        self.errors.push(t!(
            "Someone else changed this while you were editing. What you typed is still here; save again to replace their version."
        ));
        for field in &mut self.fields {
            let theirs = current.get(field.name).filter(|value| !value.is_null());
            if current.get(field.name).is_some() && theirs != field.values.last() {
                let text = theirs.map(ToString::to_string).unwrap_or_default();
                let choice = field.choices.iter().find(|choice| choice.value == text);
                field.theirs = Some(choice.map_or(text, |choice| choice.label.clone()));
            }
        }
    }
}

fn version_of(row: &Values) -> Option<i64> {
    row.get("version").cloned().and_then(i64::from_value)
}
