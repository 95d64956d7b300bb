# A config file like those that `satfolio tune` writes: this mix suits graph colourings.
format: 1
threads: 2
engines: ["novelty+:noise=0.477", "novelty+:noise=0.477:wp=0.0103", "cdcl:share=0.03"]
no-simplify: true
