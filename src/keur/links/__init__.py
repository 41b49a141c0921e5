"""Whether links lead somewhere: asking an authority's records, or each link's own address."""
