"""Keep the output, tables and figures that stand in the manual's pages true."""
