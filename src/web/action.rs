//! Actions: ordinary Actix handlers, each with its own context, methods and guard.
//!
//! Those three travel with the action and not with a route, so no route can reach it with less.

use std::fmt;

use actix_web::Route;

use super::Link;
use crate::identity::Role;
use crate::tenancy::{GLOBAL, TENANT};

/// The context of the few kit actions, such as signing out, that every host serves.
pub(crate) const EVERY_CONTEXT: &str = "*";

/// Declares a controller: one constant per action, and `ACTIONS`, the list of them all.
///
/// ```
/// use tenantry::prelude::*;
///
/// actions! {
///     "Reports" in TENANT;
///     INDEX = get(index);
///     DELETE = delete(delete).role(Role::ADMIN);
/// }
///
/// async fn index() -> &'static str {
///     "No reports yet."
/// }
///
/// async fn delete(page: Page) -> Result<Response> {
///     page.redirect(INDEX)
/// }
///
/// assert_eq!(DELETE.target(), "Reports::delete");
/// ```
#[macro_export]
macro_rules! actions {
    (
        $controller:literal in $context:expr;
        $($name:ident = $verb:ident($handler:ident) $(.$option:ident($($value:expr)?))*;)+
    ) => {
        $(
            #[doc = concat!("The action `", $controller, "::", stringify!($handler), "`.")]
            pub const $name: $crate::prelude::Action = $crate::prelude::Action::$verb(
                $context,
                concat!($controller, "::", stringify!($handler)),
                || $crate::prelude::actix_web::web::to($handler),
            )$(.$option($($value)?))*;
        )+

        /// Every action of this controller.
        pub const ACTIONS: &[$crate::prelude::Action] = &[$($name),+];
    };
}

/// A handler that routes can lead to. In a template, it prints as its URL.
#[derive(Clone, Copy)]
pub struct Action {
    pub(crate) context: &'static str,
    pub(crate) target: &'static str,
    pub(crate) methods: &'static [&'static str],
    pub(crate) handler: fn() -> Route,
    pub(crate) checks_forgery: bool,
    pub(crate) uses_token: bool,
    guard: Option<Guard>,
    also: Option<&'static str>,
}

/// Who may run an action.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Guard {
    /// Anyone.
    Public,
    /// Any signed-in user. The default on the global host.
    SignedIn,
    /// A signed-in user who typed their password in the last few minutes. Global host only.
    Reauthenticated,
    /// Any member of the host's account. The default on tenant hosts.
    Member,
    /// A member with this role or a higher one.
    Role(Role),
    /// A platform admin. The default in every context of `CONTEXT_MAP`.
    PlatformAdmin,
}

type Handler = fn() -> Route;

impl Action {
    /// An action that only reads. It answers GET and HEAD.
    pub const fn get(context: &'static str, target: &'static str, handler: Handler) -> Self {
        Self::new(context, target, &["GET"], handler)
    }

    /// An action that answers POST.
    pub const fn post(context: &'static str, target: &'static str, handler: Handler) -> Self {
        Self::new(context, target, &["POST"], handler)
    }

    /// An action that answers PUT and PATCH.
    pub const fn put(context: &'static str, target: &'static str, handler: Handler) -> Self {
        Self::new(context, target, &["PUT", "PATCH"], handler)
    }

    /// An action that answers DELETE.
    pub const fn delete(context: &'static str, target: &'static str, handler: Handler) -> Self {
        Self::new(context, target, &["DELETE"], handler)
    }

    /// An action that answers OPTIONS.
    pub const fn options(context: &'static str, target: &'static str, handler: Handler) -> Self {
        Self::new(context, target, &["OPTIONS"], handler)
    }

    const fn new(
        context: &'static str,
        target: &'static str,
        methods: &'static [&'static str],
        handler: Handler,
    ) -> Self {
        Self {
            context,
            target,
            methods,
            handler,
            checks_forgery: true,
            uses_token: false,
            guard: None,
            also: None,
        }
    }

    /// Lets anyone in.
    pub const fn public(self) -> Self {
        Self { guard: Some(Guard::Public), ..self }
    }

    /// Lets any signed-in user in.
    pub const fn signed_in(self) -> Self {
        Self { guard: Some(Guard::SignedIn), ..self }
    }

    /// Asks for the password again unless it was typed in the last few minutes.
    pub const fn reauthenticated(self) -> Self {
        Self { guard: Some(Guard::Reauthenticated), ..self }
    }

    /// Lets in only members with this role or a higher one.
    pub const fn role(self, role: Role) -> Self {
        Self { guard: Some(Guard::Role(role)), ..self }
    }

    /// Knows its caller by an API token in place of a session, and answers errors as JSON.
    /// Cookies count for nothing there, so there is nothing to forge.
    pub const fn api(self) -> Self {
        Self { uses_token: true, checks_forgery: false, ..self }
    }

    /// Accepts posts without the form token, as a webhook must. Check the sender yourself.
    pub const fn without_csrf(self) -> Self {
        Self { checks_forgery: false, ..self }
    }

    /// Serves it in a second context too, behind that context's default guard. Links to it that
    /// are written there stay there.
    pub const fn also_in(self, context: &'static str) -> Self {
        Self { also: Some(context), ..self }
    }

    /// Itself in its second context.
    pub(super) fn twin(&self) -> Option<Self> {
        Some(Self { context: self.also?, also: None, guard: None, ..*self })
    }

    /// A link to this action, with a value for the first placeholder of its route.
    pub fn with(&self, value: impl fmt::Display) -> Link {
        self.link().with(value)
    }

    /// A link to this action.
    pub fn link(&self) -> Link {
        Link::new(self.context, self.target, self.method()).also_in(self.also)
    }

    /// The context that serves it.
    pub fn context(&self) -> &'static str {
        self.context
    }

    /// The name by which routes lead to it, such as `Projects::view`.
    pub fn target(&self) -> &'static str {
        self.target
    }

    /// The HTTP method that links and forms use for it.
    pub fn method(&self) -> &'static str {
        self.methods.first().copied().unwrap_or("GET")
    }

    /// Who may run it.
    pub fn guard(&self) -> Guard {
        self.guard.unwrap_or(match self.context {
            TENANT => Guard::Member,
            GLOBAL => Guard::SignedIn,
            _ => Guard::PlatformAdmin,
        })
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.link().fmt(f)
    }
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Public => f.write_str("public"),
            Self::SignedIn => f.write_str("signed-in"),
            Self::Reauthenticated => f.write_str("reauthenticated"),
            Self::Member => f.write_str("member"),
            Self::Role(role) => write!(f, "role:{}", role.name()),
            Self::PlatformAdmin => f.write_str("platform-admin"),
        }
    }
}
