"""What `sutgsf plot` starts."""
import importlib
import sys
from pathlib import Path

folder = Path(__file__).resolve().parent
sys.path[0] = str(folder.parent)
sys.exit(importlib.import_module(f"{folder.name}.command").main())
