namespace Tandem.Modules;

/// <summary>The built-in modules. The generator finds them, so a new one needs no entry here.</summary>
internal static class ModuleCatalog
{
    public static ModulePart[] Parts() => Generated.TandemModulesCatalog.Parts();
}
