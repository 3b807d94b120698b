"""The parts of the screens. The only place in the package that imports Streamlit."""
