"""Maps, plots, sentences and files made from results. Nothing here imports Streamlit."""
