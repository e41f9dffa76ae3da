namespace Tandem.Modules.Kemix;

[Module("kemix", About = "Only loads. In Kamailio too it has nothing for a native script.")]
internal static class KemixModule;
