"""What every layer needs: errors, settings, progress, threads and files."""
