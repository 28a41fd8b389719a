# The organs that standardNames() knows. Their names are those of AAPM TG-263.

# Each entry is "Name: alias, alias". The words of an alias may come in any order, and one with "?"
# may be left out. A name's own words are an alias too.
single_organs <- c(
  # Brain and nerves
  "Brain",
  "Brainstem: brain stem, brstem, tronc cerebral?, tronco encefalico?, hirnstamm, hersenstam",
  "Brainstem_Core: brain stem core", "Brainstem_Surf: brain stem surface", "Cerebellum", "Pons",
  "Pineal", "Pituitary", "Hypothalmus: hypothalamus", "Fossa_Posterior", "Sys_Ventricular",
  "OpticChiasm: optic? chiasm",
  "SpinalCord: spinal? cord, myelon, moelle epiniere?, medula espinal?",
  "SpinalCord_Cerv: spinal? cord cervical", "SpinalCord_Thor: spinal? cord thoracic",
  "SpinalCord_Lum: spinal? cord lumbar", "SpinalCord_Sac: spinal? cord sacral",
  "SpinalCanal: vertebral canal, canal medullaire", "ThecalSac", "CaudaEquina: cauda",
  "SacralPlex: lumbosacral plexus",
  # Head and neck
  "Bone_Mandible: mandible", "Bone_Hyoid: hyoid", "Bone_Ethmoid", "Bone_Frontal", "Bone_Occipital",
  "Bone_Sphenoid", "Skull: cranium", "Scalp", "Nose", "Lips: lip", "Cavity_Oral: mouth, mundhohle",
  "Cavity_Nasal", "Tongue", "Tongue_Oral", "Tonsil", "Hardpalate: hard palate", "Palate_Soft",
  "Pharynx", "Nasopharynx: naso pharynx", "Oropharynx: oro pharynx",
  "Laryngl_Pharynx: hypo pharynx, laryngo pharynx", "Larynx", "Larynx_SG: supra glottis larynx?",
  "Glottis: glottis larynx, glottis area", "Cricoid: cricoid cartilage", "Cartlg_Thyroid",
  "Cricopharyngeus: crico pharynx muscle?", "Musc_Constrict: pharynx? constrictor muscle?, pcm",
  "Musc_Constrict_S: superior pharynx? constrictor muscle?, superior pcm, spcm",
  "Musc_Constrict_M: middle pharynx? constrictor muscle?, middle pcm, mpc, mpcm",
  "Musc_Constrict_M: medial pharynx? constrictor muscle?",
  "Musc_Constrict_I: inferior pharynx? constrictor muscle?, inferior pcm, ipc, ipcm",
  "Glnd_Thyroid", "Glnd_Parathyroid", "Glnd_Thymus", "Sinus_Ethmoid", "CribriformPlate",
  # Thorax
  "Heart", "Pericardium", "Mediastinum", "Diaphragm", "Trachea", "Carina", "Esophagus",
  "Esophagus_S", "Esophagus_M", "Esophagus_I", "GreatVes", "Thoracic_Duct",
  "AirWay_Prox: proximal airway, proximal bronchus tree, pbt", "AirWay_Dist: distal airway",
  "Lung_LUL: left superior lobe lung?, lul", "Lung_LLL: left inferior lobe lung?, lll",
  "Lung_RUL: right superior lobe lung?, rul", "Lung_RLL: right inferior lobe lung?, rll",
  "Lung_RML: right middle lobe lung?, rml", "A_Aorta: aorta", "A_Aorta_Asc: ascending aorta",
  "A_LAD: lad, lad coronary artery?, left anterior descending coronary? artery?, lada",
  "A_Pulmonary", "V_Pulmonary", "V_Azygos: azygos",
  "A_Brachiocephls: brachiocephalic trunk, brachiocephalic artery",
  "V_Venacava_S: superior vein? cava, svc", "V_Venacava_I: inferior vein? cava, ivc",
  "Valve_Aortic", "Valve_Mitral", "Valve_Pulmonic", "Valve_Tricuspid",
  # Abdomen and pelvis
  "Liver", "Gallbladder: gall bladder", "BileDuct_Common: cbd", "Spleen", "Spleen_Hilum", "Stomach",
  "Pancreas", "Pancreas_Head", "Pancreas_Tail", "Duodenum", "Jejunum", "Ileum", "Jejunum_Ileum",
  "Bowel", "Bowel_Small: dunndarm, grele", "Bowel_Large: dickdarm", "Bag_Bowel",
  "Spc_Bowel: bowel space, bowel cavity", "Colon", "Colon_Sigmoid: sigmoid", "Colon_Ascending",
  "Colon_Decending", "Colon_Transverse", "Cecum", "Appendix", "Peritoneum", "Rectum", "Rectal_Wall",
  "Anus", "Canal_Anal", "Sphincter_Anal", "A_Celiac: celiac trunk", "A_Mesenteric_S: sma",
  "A_Mesenteric_I", "V_Portal", "Bladder: urinary bladder", "Bladder_Wall", "Urethra",
  "Urethra_Prostatc", "Prostate", "ProstateBed: prostate fossa", "SeminalVes: seminal vesicle, sv",
  "SeminalVes_Prox: proximal seminal vesicle, proximal sv",
  "SeminalVes_Dist: distal seminal vesicle, distal sv", "PenileBulb", "Penis", "Scrotum",
  "Genitals: external? genital", "Perineum", "Uterus", "Cervix", "Parametrium", "Vagina",
  "VaginalCuff", "Vulva", "Sacrum",
  # The whole body, nodes and targets
  "Body: body contour, body outline", "External: external contour", "Skin", "Bone", "BoneMarrow",
  "Pacemaker", "TumorBed", "SurgicalBed", "LN_Paraaortic", "LN_Mediastinals", "GTV", "CTV", "ITV",
  "PTV"
)

# These take "_L" or "_R". After a slash stands the name of both together, if there is one.
paired_organs <- c(
  "Eye/Eyes: eye? globe, eye ball, orbit, bulbus oculi?", "Lens/Lens: eye lens", "Retina/Retinas",
  "Cornea/Cornea", "OpticNrv/OpticNrv: opt nerve, sehnerv, cn ii", "Cochlea/Cochlea",
  "Ear_Middle/Ear_Middle", "Ear_Internal/Ear_Internals", "Ear_External/Ear_Externals",
  "Glnd_Lacrimal/Glnd_Lacrimal", "Hippocampus/Hippocampi", "Cerebrum/Cerebrum",
  "Hemisphere/Hemispheres", "Lobe_Frontal/Lobe_Frontal", "Lobe_Temporal/Lobe_Temporal",
  "Lobe_Parietal/Lobe_Parietal", "Lobe_Occipital/Lobe_Occipital", "CN_V/CN_V: trigeminal nerve?",
  "CN_VII/CN_VII: facial nerve", "CN_XII/CN_XII: hypoglossal nerve", "CN_III/CN_III", "CN_VI/CN_VI",
  "CN_VIII/CN_VIII", "CN_IX/CN_IX", "CN_XI/CN_XI", "Parotid/Parotids",
  "Glnd_Submand/Glnd_Submands: sub mandible, smg", "Glnd_Subling/Glnd_Sublings",
  "Tongue_Base/Tongue_Base: bot", "Maxilla/Maxilla", "Bone_Mastoid/Bone_Mastoid: mastoid",
  "Bone_Lacrimal/Bone_Lacrimal", "Bone_Temporal/Bone_Temporal", "Bone_Parietal/Bone_Parietal",
  "Bone_Zygomatic/Bone_Zygomatics", "Joint_TM/Joint_TM: tmj joint?, temporo mandible joint",
  "Arytenoid/Arytenoid: arytenoid cartilage", "VocalCord/VocalCords: vocal fold",
  "Sinus_Frontal/Sinus_Frontal", "Sinus_Maxilry/Sinus_Maxilry", "Sinus_Sphenoid/Sinus_Sphenoid",
  "Musc_Masseter/Musc_Masseter: masseter", "Musc_Pterygoid: pterygoid",
  "Pterygoid_Lat: lateral pterygoid muscle", "Pterygoid_Med: medial pterygoid muscle",
  "Musc_Temporal: temporalis muscle?", "Musc_Digastric: digastric", "Musc_Platysma: platysma",
  "Musc_Sclmast: sclmast", "A_Carotid/A_Carotid: common? carotid artery?, carotid vessel",
  "A_Subclavian/A_Subclavian", "A_Vertebral/A_Vertebral", "A_Coronary/A_Coronary",
  "V_Jugular_Int: internal jugular", "V_Jugular_Ext", "V_Subclavian/V_Subclavians", "V_Brachioceph",
  "BrachialPlex/BrachialPlexs", "Lung/Lungs", "Breast/Breasts", "Chestwall/Chestwall: chest wall",
  "Bronchus/Bronchus: bronchus tree", "Bronchus_Main/Bronchus_Main: main stem bronchus",
  "Atrium/Atrium: heart atrium", "Ventricle/Ventricle: heart ventricle", "Kidney/Kidneys",
  "Kidney_Cortex/Kidney_Cortex", "Kidney_Hilum/Kidney_Hilums", "Kidney_Pelvis", "Glnd_Adrenal",
  "Ureter/Ureters", "Ovary/Ovaries", "Testis/Testis", "A_Iliac: common iliac artery", "A_Iliac_Ext",
  "A_Iliac_Int", "V_Iliac: common iliac vein", "V_Iliac_Ext", "V_Iliac_Int", "A_Femoral",
  "Femur/Femurs", "Femur_Head: fh, huftkopf", "Femur_Neck", "Femur_Shaft", "Acetabulum/Acetabulums",
  "Bone_Pelvic/Bone_Pelvic: hip bone", "Bone_Ilium/Bone_Ilium: ilium, iliac bone",
  "Bone_Ischium: ischium", "PubicSymphys/PubicSymphys", "Humerus", "Radius", "Scapula", "Clavicle",
  "Fibula/Fibula", "Knee/Knee", "Elbow/Elbow", "Joint_Glenohum/Joint_Glenohum: shoulder joint",
  "LN_Ax", "LN_Sclav", "LN_IMN/LN_IMNs: imn, internal mammary node", "LN_Pelvic/LN_Pelvics",
  "LN_Iliac", "LN_Iliac_Ext", "LN_Iliac_Int", "LN_Obturator", "LN_Presacral",
  "LN_Inguinofem/LN_Inguinofem"
)

# Each entry is one word, and then its abbreviations, adjectives and translations.
word_spellings <- c(
  "left l lt lf lft li links linke linker linkes gauche",
  "left sx sin sinistra sinistro izq izquierdo izquierda",
  "right r rt rgt rght re rechts rechte rechter rechtes droit droite",
  "right dx dex dext destra destro dcho dcha derecho derecha",
  "both bilat bilateral bil total tot combined comb cb whole all sum lr", "superior sup s upper",
  "inferior inf i lower", "middle mid m", "internal int inner", "external ext outer", "lateral lat",
  "medial med", "anterior ant", "posterior post", "proximal prox", "distal dist", "ascending asc",
  "descending decending desc", "small sm", "large lg", "artery a art arteries arteria",
  "vein v vena", "vessel ves", "nerve n nrv nerv nervus", "nerve nerf nervio", "muscle musc",
  "cartilage cartlg cart", "node ln lymphnode nodal", "joint jt jnt", "surface surf",
  "cavity cav cavite", "canal kanal", "head tete kopf caput cabeza",
  "optic optical opticus opticum optique optico", "chiasm chiasma quiasma",
  "brain gehirn hirn cerveau", "cerebellum kleinhirn cervelet",
  "pituitary hypophysis hypophyse hipofisis", "hippocampus hippo",
  "hippocampus hippocampal hippocampi", "spinal spine", "myelon ruckenmark rueckenmark ruggenmerg",
  "cervical cerv", "thoracic thor", "lumbar lum", "plexus plex plx", "brachial brach brachialis",
  "eye auge oeil ojo oog occhio", "lens linse cristallin cristalino", "retina retinal",
  "cochlea cochleae cochlee coclea", "lacrimal lac lachrymal", "parotid parotis parotide parotida",
  "submandibular submand submandib submandibularis submaxillary submax", "sublingual subling",
  "mandible mandibula mandibule mandibular unterkiefer", "maxilla maxillary maxilry",
  "pharynx pharyngeal pharyng phar phary pharyn pharyngeus", "larynx laryngeal laringe kehlkopf",
  "glottis glottic", "supra supro", "constrictor constrict constr const cons", "oral buccale",
  "sclmast sternocleidomastoid scm", "thyroid thyroide thyroidea schilddruse schilddruese tiroides",
  "esophagus oesophagus osophagus oesophage esofago esoph oesoph eso slokdarm speiserohre",
  "trachea trachee traquea", "bronchus bronchial bronchi bronch",
  "lung lunge poumon pulmon polmone", "heart herz coeur corazon cuore", "aorta aortic aorte",
  "pulmonary pulmonic pulm", "atrium atria", "brachiocephalic brachioceph", "breast mamma sein",
  "liver leber foie higado fegato", "spleen milz bazo", "stomach magen estomac estomago",
  "pancreas pankreas pancreatic", "kidney renal niere rein rinon rene nier", "adrenal suprarenal",
  "bowel intestine darm", "sigmoid sigma sigmoide sigmoideum", "cecum caecum", "celiac coeliac",
  "anus anal", "rectum rectal rektum recto retto",
  "bladder blase harnblase vessie vejiga vescica blaas", "prostate prostatic prostatc prostata",
  "seminal sem", "vesicle vesicule", "penis penile", "genital genitalia", "vagina vaginal",
  "ovary ovaries", "testis testes testicle", "femur femoral fem femora femorale femoris",
  "pelvis pelvic", "symphysis symphys", "humerus humeral", "clavicle clavicula",
  "glenohumeral glenohum", "axilla ax axillary", "supraclavicular sclav scv", "inguinal inguinofem",
  "tumor tumour"
)

# Words that change nothing, such as who or what drew the structure.
idle_words <- c(
  "gland", "glnd", "gl", "gld", "glandula", "glande", "lymph", "of", "the", "and", "oar", "organ",
  "study", "ai", "dl", "auto", "manual"
)

irregular_plurals <- c(
  "ovaries", "hippocampi", "cochleae", "testes", "femora", "arteries", "atria", "bronchi"
)

# French writes its sides as G and D, which after other words mean other things.
french_words <- c(
  "oeil", "cristallin", "nerf", "parotide", "cochlee", "poumon", "sein", "rein", "tete"
)

# Whole names whose words mean something else elsewhere. The hips are TotalSegmentator's.
special_names <- c(
  hip_left = "Bone_Pelvic_L", hip_right = "Bone_Pelvic_R", orbit_l = "Orbit_L", orbit_r = "Orbit_R",
  tongue_all = "Tongue_All", lung = "Lungs"
)
