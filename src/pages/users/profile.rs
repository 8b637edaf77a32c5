//! Profile.

use crate::prelude::*;

actions! {
    "Profile" in GLOBAL;
    EDIT_FORM = get(edit_form);
}

async fn edit_form(page: Page) -> Result<Response> {
    page.redirect(pages::CHOOSER)
}
