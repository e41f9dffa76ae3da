using Tandem.Script.Binding;

namespace Tandem.Modules.Core;

/// <summary>The core parameters of the script language.</summary>
[Module(ModuleAttribute.Core)]
[Refused(
    MemberKind.Parameter,
    "routing is written in the native language; there is no KEMI engine to call",
    "kemi.request_route_callback", "kemi.reply_route_callback", "kemi.onsend_route_callback",
    "kemi.received_route_callback", "kemi.pre_routing_callback",
    Unless = "none")]
[Refused(
    MemberKind.Parameter, "no module raises type-key-value events", "async_tkv_evcb", "async_tkv_gname", Unless = "")]
internal sealed class ScriptParameters(Scope scope)
{
    /// <summary>Folders to look for plug-ins in, with <c>:</c> between them. Built-in modules need none.</summary>
    [Parameter("loadpath", "mpath")]
    public static void AddLoadPath(ParameterSite folders)
    {
        // Modules are loaded before any parameter is set, so their loader has read this by itself.
    }

    /// <summary>The turns after which a <c>while</c> ends; 0 for no limit.</summary>
    [Parameter("max_while_loops", Min = 0, Runtime = true)]
    public int MaxWhileLoops
    {
        get => scope.Settings.MaxWhileLoops;
        set => scope.Settings.MaxWhileLoops = value;
    }

    /// <summary>How deep routes may call each other.</summary>
    [Parameter("max_recursive_level", Min = 1, Max = 100_000)]
    public int MaxRecursiveLevel
    {
        get => scope.Settings.MaxRecursiveLevel;
        set => scope.Settings.MaxRecursiveLevel = value;
    }

    /// <summary>Whether a call in an expression gives its return code, and not just 1 or 0.</summary>
    [Parameter("return_mode")]
    public bool CallsGiveReturnCode
    {
        get => scope.Settings.CallsGiveReturnCode;
        set => scope.Settings.CallsGiveReturnCode = value;
    }

    /// <summary>The language of the routing logic, which must be <c>native</c> or <c>default</c>.</summary>
    [Parameter("cfgengine")]
    public static void ChooseEngine(string name)
    {
        if (name is not ("native" or "default"))
        {
            throw new ConfigException(
                $"the engine `{name}` is not supported", "Tandem runs only native routing blocks");
        }
    }
}
