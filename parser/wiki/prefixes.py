"""The prefixes that a wiki knows but its export does not list.

A link with a prefix that is missing here names no page, and is dropped as a red link; a prefix too
many would lose the links to real articles. So only Wikimedia's wikis get Wikimedia's whole list.
"""

CANONICAL_NAMESPACES = {
    -2: "Media",
    -1: "Special",
    0: "",
    1: "Talk",
    2: "User",
    3: "User talk",
    4: "Project",
    5: "Project talk",
    6: "File",
    7: "File talk",
    8: "MediaWiki",
    9: "MediaWiki talk",
    10: "Template",
    11: "Template talk",
    12: "Help",
    13: "Help talk",
    14: "Category",
    15: "Category talk",
}
ALIASES = {"Image": 6, "Image talk": 7, "Module": 828, "Module talk": 829}
WIKIPEDIA_ALIASES = {"Wikipedia": 4, "Wikipedia talk": 5, "WP": 4, "WT": 5}
WIKIMEDIA_PROJECTS = (
    *("wikipedia", "wiktionary", "wikibooks", "wikinews", "wikiquote", "wikisource"),
    *("wikiversity", "wikivoyage", "wikimedia", "wikidata", "wikifunctions", "mediawiki"),
)
# Prefixes that lead to a wiki itself, besides its edition's.
OWN_PREFIXES = {"zh": ["zh-cn", "zh-tw"], "be-tarask": ["be-x-old"]}

_LANGUAGES = """
aa ab ace ady af ak als alt am ami an ang ann anp ar arc ary arz as ast atj av avk awa ay az azb
ba ban bar bat-smg bbc bcl bdr be be-tarask be-x-old bew bg bh bi bjn blk bm bn bo bpy br bs btm
bug bxr ca cbk-zam cdo ce ceb ch cho chr chy ckb co cr crh cs csb cu cv cy da dag de dga din diq
dsb dtp dty dv dz ee el eml en eo es et eu ext fa fat ff fi fiu-vro fj fo fon fr frp frr fur fy
ga gag gan gcr gd gl glk gn gom gor got gpe gsw gu guc gur guw gv ha hak haw he hi hif ho hr hsb
ht hu hy hyw hz ia iba id ie ig igl ii ik ilo inh io is it iu ja jam jbo jv ka kaa kab kbd kbp
kcg kg kge ki kj kk kl km kn knc ko koi kr krc ks ksh ku kus kv kw ky la lad lb lbe lez lfn lg li
lij lld lmo ln lo lrc lt ltg lv lzh mad mai map-bms mdf mg mh mhr mi min mk ml mn mni mnw mo mos
mr mrj ms mt mus mwl my myv mzn na nah nan nap nb nds nds-nl ne new ng nia nl nn no nov nqo nr
nrm nso nup nv ny oc olo om or os pa pag pam pap pcd pcm pdc pfl pi pih pl pms pnb pnt ps pt pwn
qu rki rm rmy rn ro roa-rup roa-tara rsk ru rue rup rw sa sah sat sc scn sco sd se sg sgs sh shi
shn si simple sk skr sl sm smn sn so sq sr srn ss st stq su sv sw syl szl szy ta tay tcy tdd te
tet tg th ti tig tk tl tly tn to tpi tr trv ts tt tum tw ty tyv udm ug uk ur uz ve vec vep vi vls
vo vro wa war wo wuu xal xh xmf yi yo yue za zea zgh zh zh-classical zh-min-nan zh-yue zu
"""
_WIKIMEDIA = """
b c d f m n q s v w mw voy wikt wmf betawikiversity bugzilla commons foundation gerrit incubator
mail mailarchive mediawikiwiki mediazilla meta metawiki metawikimedia metawikipedia nost
nostalgia oldwikisource outreach phab phabricator species strategy testwiki toolforge toollabs
translatewiki betawiki wikibooks wikidata wikifunctions wikimania wikimedia wikinews wikipedia
wikiquote wikisource wikispecies wikitech wikiversity wikivoyage wiktionary
"""
_ELSEWHERE = "arxiv c2 doi foldoc google hdl imdbname imdbtitle meatball oeis pmid rfc wikia"

INTERWIKIS = frozenset((_LANGUAGES + _WIKIMEDIA + _ELSEWHERE).split())

# The rest of the interwiki map that the English Wikipedia's API gave in 2022, and newer editions.
_ON_WIKIMEDIA = """
acronym advisory advogato aew appropedia aquariumwiki arborwiki baden battlestarwiki bcnbio beacha
bibcode bibliowiki bluwiki botwiki boxrec bulba c2find cache centralwikia chapter chej choralwiki
citizendium cmn comixpedia communityscheme communitywiki comune creativecommons creativecommonswiki
cxej cz dbdump dcc dcdatabase dcma debian delicious devmo dico dicoado dict dictionary disinfopedia
distributedproofreaders distributedproofreadersca dk dmoz dmozs donate doom_wiki download dpd dpla
drae dreamhost drumcorpswiki dwjwiki ecoreality egl elibre emacswiki en-simple encyc energiewiki
englyphwiki enkol eokulturcentro epo esolang etherpad ethnologue ethnologuefamily evowiki exotica
fanimutationwiki fedora finalfantasy finnix flickrphoto flickruser floralwiki foundationsite
foxwiki freebio freebsdman freeculturewiki freedomdefined freefeel freekiwiki freenode freesoft
ganfyd gardenology gausswiki gentoo genwiki git gitlab globalcontribs glottolog glottopedia
googledefine googlegroups gucprefix guildwarswiki guildwiki gutenberg gutenbergwiki h2wiki
hackerspaces hammondwiki heraldik horizonlabs hrfwiki hrwiki hupwiki iarchive imdbcharacter
imdbcompany infosecpedia infosphere irc ircrc ircs iso639-3 issn iuridictum jaglyphwiki jefo
jerseydatabase jira jp jspwiki jstor kamelo karlsruhe kinowiki komicawiki kontuwiki labsconsole
lexemes liberachat libreplanet lingualibre linguistlist linuxwiki linuxwikide listarchive liswiki
literateprograms livepedia localwiki lojban lokalhistoriewiki lostpedia lqwiki luxo mariowiki
marveldatabase memoryalpha mineralienatlas minnan mixnmatch moinmoin monstropedia mosapedia mozcom
mozillawiki mozillazinekb musicbrainz mwod mwot nara nkcells nlab nosmoke olpc omegawiki onelook
openlibrary openstreetmap openwetware opera7wiki organicdesign orthodoxwiki osmwiki otrs otrswiki
ourmedia outreachwiki owasp panawiki patwiki paws personaltelco petscan phpwiki phwiki planetmath
pmeg pokewiki pokéwiki policy proofwiki pyrev pythoninfo pythonwiki pywiki quality quarry rcirc
regiowiki rev revo rheinneckar robowiki rodovid rowiki rt s23wiki scholar schoolswp scores
scoutwiki scramble seapig seattlewiki securewikidc semantic-mw senseislibrary sep11 sharemap shy
silcode slashdot slwiki sourceforge spcom squeak stats stewardry strategywiki sulutil svn swinbrain
swtrain tabwiki tclerswiki technorati tenwiki test2wiki testwikidata tfwiki thelemapedia theopedia
thinkwiki ticket tmbw tmnet tmwiki tok tools tswiki tviv tvtropes twiki twl tyvawiki umap
uncyclopedia unihan unreal urbandict usability usej usemod utrs viaf vikidia vkol vlos votewiki
vrts vrtwiki weirdgloop werelate wg wikiapiary wikiasite wikichristian wikicities wikicity
wikiconference wikiedudashboard wikif1 wikifur wikihow wikiindex wikilemon wikilivres wikilivresru
wikimac-de wikinfo wikinvest wikiotics wikipapers wikipediawikipedia wikiskripta wikisophia wikisp
wikispore wikispot wikiti wikiwikiweb wlug wm2005 wm2006 wm2007 wm2008 wm2009 wm2010 wm2011 wm2012
wm2013 wm2014 wm2015 wm2016 wm2017 wm2018 wmam wmania wmar wmat wmau wmbd wmbe wmbr wmca wmch wmcl
wmcn wmco wmcz wmcz_docs wmcz_old wmdc wmde wmdeblog wmdk wmec wmee wmes wmet wmfblog wmfdashboard
wmfi wmfr wmge wmhi wmhk wmhu wmid wmil wmin wmit wmke wmmk wmmx wmnl wmno wmnyc wmpa-us wmph wmpl
wmplsite wmpt wmpunjabi wmromd wmrs wmru wmse wmsk wmteam wmtr wmtw wmua wmuk wmve wmza
wookieepedia wowwiki wqy wurmpedia xtools zh-cfr zh-cn zh-tw zrhwiki zum zwiki ĉej
"""
WIKIMEDIA_INTERWIKIS = INTERWIKIS | frozenset(_ON_WIKIMEDIA.split())
