//! S3 and the services that imitate it, set up by the usual `AWS_` settings.

use std::sync::Arc;
use std::time::Duration;

use object_store::aws::AmazonS3Builder;
use object_store::prefix::PrefixStore;
use object_store::{ObjectStore, RetryConfig};

use crate::config::Config;
use crate::error::{Context, Result};

pub(super) fn open(config: &Config, bucket: &str, prefix: &str) -> Result<Arc<dyn ObjectStore>> {
    // The HTTP client takes the process's TLS provider. This fails only if there already is one.
    #[allow(deprecated, reason = "the other provider needs a further C library")]
    rustls::crypto::ring::default_provider().install_default().ok();

    // By default it retries for three minutes, long after the request has timed out.
    let retry_timeout = Duration::from_secs(10);
    let retry = RetryConfig { max_retries: 3, retry_timeout, ..RetryConfig::default() };
    let mut builder = AmazonS3Builder::new().with_retry(retry);
    for (name, value) in config.settings().filter(|(name, _)| name.starts_with("AWS_")) {
        if let Ok(key) = name.to_ascii_lowercase().parse() {
            builder = builder.with_config(key, value);
        }
        if name.starts_with("AWS_ENDPOINT") && value.starts_with("http://") {
            builder = builder.with_allow_http(true);
        }
    }
    let store = builder.with_bucket_name(bucket).build();
    let store = store.context("opening the bucket; check STORAGE_URL and the AWS_ settings")?;
    Ok(Arc::new(PrefixStore::new(store, prefix)))
}
