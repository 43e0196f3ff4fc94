"""Events for other systems, as signed JSON by the Standard Webhooks specification."""
