//! Typed forms. One declaration reads a page's form or an API body, checks it, and draws it.

mod choice;
mod field;
mod input;
mod read;
mod render;
mod save;
mod state;

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use actix_web::dev::Payload;
use actix_web::{FromRequest, HttpRequest};
use futures_util::future::LocalBoxFuture;

pub use choice::Choice;
pub(crate) use field::Control;
pub use field::{Field, FieldValue};
pub use render::{Button, Html};
pub use state::Fields;

use super::Page;
use crate::error::{Error, Result};

/// Declares a form: a struct of its values, each with the [`Field`] that asks for it.
///
/// The type decides how input is read. An `Option` may be left empty, and a `Vec` takes several.
///
/// ```
/// use tenantry::prelude::*;
///
/// form! {
///     pub struct TripForm {
///         name: String = Field::text(t!("Name")).max_length(120).unique(),
///         seats: Option<i64> = Field::number(t!("Seats")).min(1).max(50),
///         starts_on: Date = Field::date(t!("Start")),
///         ends_on: Date = Field::date(t!("End")).compare("starts_on", |end: Date, start| {
///             if end < start { Err(t!("The trip cannot end before it starts.")) } else { Ok(()) }
///         }),
///     }
/// }
/// ```
#[macro_export]
macro_rules! form {
    (
        $(#[$meta:meta])*
        $visibility:vis struct $form:ident { $($name:ident: $type:ty = $field:expr),* $(,)? }
    ) => {
        $(#[$meta])*
        // A form that goes straight to a repository is never read field by field.
        #[allow(dead_code)]
        $visibility struct $form {
            $(#[doc = concat!("The field `", stringify!($name), "`.")] pub $name: $type,)*
        }

        impl $crate::prelude::FormData for $form {
            fn fields() -> Vec<$crate::prelude::Field> {
                vec![$($field.holding::<$type>(stringify!($name))),*]
            }

            fn from_fields(fields: &$crate::prelude::Fields) -> Option<Self> {
                Some(Self { $($name: fields.value(stringify!($name))?,)* })
            }
        }
    };
}

/// The values of a valid form. [`form!`](crate::form) implements it.
pub trait FormData: Sized + 'static {
    /// The declared fields, empty.
    fn fields() -> Vec<Field>;

    /// The values, if every field holds one.
    fn from_fields(fields: &Fields) -> Option<Self>;
}

/// A form, as a handler's argument: empty on a GET, and otherwise holding what was sent.
///
/// Anything sent under a name that the form does not declare is ignored.
pub struct Form<T> {
    fields: Fields,
    data: PhantomData<T>,
}

impl<T: FormData> Form<T> {
    /// An empty form, for a page that shows it beside something else.
    pub async fn blank(page: &Page) -> Result<Self> {
        Ok(Self { fields: input::blank(page, T::fields()).await?, data: PhantomData })
    }

    /// The values, or `None` with the errors left on the fields.
    pub fn valid(&mut self) -> Option<T> {
        self.fields.validate().then(|| T::from_fields(&self.fields)).flatten()
    }
}

impl<T: FormData> FromRequest for Form<T> {
    type Error = Error;
    type Future = LocalBoxFuture<'static, Result<Self>>;

    fn from_request(_: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let payload = payload.take();
        Box::pin(async move {
            Ok(Self { fields: input::receive(T::fields(), payload).await?, data: PhantomData })
        })
    }
}

impl<T> Deref for Form<T> {
    type Target = Fields;

    fn deref(&self) -> &Fields {
        &self.fields
    }
}

impl<T> DerefMut for Form<T> {
    fn deref_mut(&mut self) -> &mut Fields {
        &mut self.fields
    }
}
