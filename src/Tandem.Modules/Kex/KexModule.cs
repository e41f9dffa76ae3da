using System.Runtime.InteropServices;
using Tandem.Modules.Core;
using Tandem.Modules.Corex;
using Tandem.Script.Variables;

namespace Tandem.Modules.Kex;

/// <summary>Script and branch flags, the destination URI, and other small extensions of the core.</summary>
[Module("kex", About = "Adds branch and script flags, a few helpers, and the commands for statistics.")]
internal static class KexModule
{
    /// <summary>The older name of corex's <c>append_branch</c>.</summary>
    [Function("km_append_branch", Routes.Request | Routes.Failure)]
    public static bool AppendBranch(Run run, Text uri = default) => CorexModule.AppendBranch(run, uri);

    /// <summary>Sets a script flag, which ends with the message.</summary>
    [Function("setsflag")]
    public static void SetScriptFlag(Run run, MessageFlag flag) => run.ScriptFlags |= flag.Mask;

    /// <summary>Clears a script flag.</summary>
    [Function("resetsflag")]
    public static void ResetScriptFlag(Run run, MessageFlag flag) => run.ScriptFlags &= ~flag.Mask;

    /// <summary>True if a script flag is set.</summary>
    [Function("issflagset")]
    public static bool IsScriptFlagSet(Run run, MessageFlag flag) => (run.ScriptFlags & flag.Mask) != 0;

    /// <summary>Sets a flag of a branch. Branch 0 is the Request-URI.</summary>
    [Function("setbflag")]
    public static bool SetBranchFlag(Run run, MessageFlag flag, int branch = 0) =>
        ChangeBranchFlags(run, branch, flag.Mask, flag.Mask);

    /// <summary>Clears a flag of a branch.</summary>
    [Function("resetbflag")]
    public static bool ResetBranchFlag(Run run, MessageFlag flag, int branch = 0) =>
        ChangeBranchFlags(run, branch, flag.Mask, 0);

    /// <summary>True if a flag of a branch is set.</summary>
    [Function("isbflagset")]
    public static bool IsBranchFlagSet(Run run, MessageFlag flag, int branch = 0) =>
        HasBranch(run, branch) && (Branch(run, branch).Flags & flag.Mask) != 0;

    /// <summary>Sets <c>$du</c> to a fixed URI.</summary>
    [Function("setdsturi")]
    public static bool SetDestination(Run run, [Literal] Text uri)
    {
        if (!SipUri.TryParse(uri.Span, out _))
        {
            run.Error($"`{uri}` is not a SIP URI");
            return false;
        }

        run.Target.DestinationUri = uri;
        run.Marks |= MessageMarks.UriIsNew;
        return true;
    }

    /// <summary>Clears <c>$du</c>.</summary>
    [Function("resetdsturi")]
    public static void ResetDestination(Run run) => run.Target.DestinationUri = Text.Empty;

    /// <summary>True if <c>$du</c> is set.</summary>
    [Function("isdsturiset")]
    public static bool HasDestination(Run run) => !run.Target.DestinationUri.IsEmpty;

    /// <summary>Assigns a format's text to a variable.</summary>
    [Function("pv_printf")]
    public static bool Print(Run run, WritableVariable variable, [Stored] Format format) =>
        variable.Set(run, format.Evaluate(run));

    /// <summary>As <c>pv_printf</c>. An AVP may also be named as <c>i:1</c>, <c>s:name</c> or <c>$alias</c>.</summary>
    [Function("avp_printf")]
    public static bool PrintToAvp(Run run, [Literal, Assigned] Pv.AvpDestination destination, [Stored] Format format) =>
        destination.Variable.Set(run, format.Evaluate(run));

    /// <summary>True if a URI, host or address is the server's. Without a port, any port will do.</summary>
    [Function("is_myself")]
    public static bool IsMyself(Run run, Text uri)
    {
        SocketTable sockets = run.Program.Sockets;
        return SipUri.TryParse(uri.Span, out SipUri parts) && parts.IsSip
            ? sockets.IsMyself(uri.Span, parts)
            : sockets.IsMyself(uri.Span, 0, Transport.None);
    }

    /// <summary>As <c>is_myself()</c>, whatever the URI's port and transport.</summary>
    [Function("is_myhost")]
    public static bool IsMyHost(Run run, Text uri)
    {
        bool isUri = SipUri.TryParse(uri.Span, out SipUri parts) && parts.IsSip;
        return run.Program.Sockets.IsMyself(isUri ? parts.Host.Of(uri.Span) : uri.Span, 0, Transport.None);
    }

    /// <summary>Gives this worker a log level of its own, until <c>resetdebug()</c>.</summary>
    [Function("setdebug")]
    public static void SetLogLevel(Run run, int level) => run.Worker.OwnLogLevel = (LogLevel)level;

    /// <summary>Lets this worker follow the <c>debug</c> parameter again.</summary>
    [Function("resetdebug")]
    public static void ResetLogLevel(Run run) => run.Worker.OwnLogLevel = null;

    private static bool HasBranch(Run run, int branch) => branch >= 0 && branch <= run.Branches.Count;

    private static ref Target Branch(Run run, int branch) =>
        ref branch == 0 ? ref run.Target : ref CollectionsMarshal.AsSpan(run.Branches)[branch - 1];

    private static bool ChangeBranchFlags(Run run, int branch, uint mask, uint bits)
    {
        if (!HasBranch(run, branch))
        {
            return false;
        }

        ref Target target = ref Branch(run, branch);
        target.Flags = (target.Flags & ~mask) | bits;
        return true;
    }
}
