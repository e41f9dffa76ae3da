using Tandem.Script.Binding;

namespace Tandem.Modules.Core;

/// <summary>The core parameters of the script language.</summary>
[Module(ModuleAttribute.Core)]

// Kamailio too calls no KEMI function from a native config.
[NoEffect("kemi.request_route_callback", "kemi.reply_route_callback", "kemi.onsend_route_callback")]
[NoEffect("async_tkv_evcb")]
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

    /// <summary>A KEMI function. As in Kamailio, <c>core:msg-received</c> then does not run, unless it is none.</summary>
    [Parameter("kemi.received_route_callback")]
    public void SetReceivedCallback(string function) =>
        scope.Routes.Supersede("core:msg-received", "kemi.received_route_callback", function is "none" ? "" : function);

    /// <summary>The same for <c>core:pre-routing</c>.</summary>
    [Parameter("kemi.pre_routing_callback")]
    public void SetPreRoutingCallback(string function) =>
        scope.Routes.Supersede("core:pre-routing", "kemi.pre_routing_callback", function is "none" ? "" : function);

    /// <summary>The language of the routing logic, which must be <c>native</c> or <c>default</c>.</summary>
    [Parameter("cfgengine")]
    public static void ChooseEngine(string name)
    {
        if (name.ToUpperInvariant() is not ("NATIVE" or "DEFAULT"))
        {
            throw new ConfigException(
                $"the engine `{name}` is not supported", "Tandem runs only native routing blocks");
        }
    }
}
