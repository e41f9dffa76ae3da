using System.Runtime.CompilerServices;
using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;

namespace Tandem.Modules.CfgUtils;

/// <summary>32 flags that all workers share. The script names one by its number, and a command by a mask.</summary>
[Module("cfgutils")]
internal sealed class GlobalFlags(Server server) : Module
{
    private const long NoMask = long.MinValue;

    private StrongBox<uint> _bits = new();

    /// <summary>The mask of the global flags that are set at the start.</summary>
    [Parameter("initial_gflags", Min = int.MinValue, Max = uint.MaxValue)]
    public long Initial { get; set; }

    private uint Bits => Volatile.Read(ref _bits.Value);

    /// <summary>Sets a global flag, from 0 to 31.</summary>
    [Function("set_gflag")]
    public void Set(GlobalFlag flag) => SetAll(flag.Mask);

    /// <summary>Clears a global flag.</summary>
    [Function("reset_gflag")]
    public void Reset(GlobalFlag flag) => ResetAll(flag.Mask);

    /// <summary>True if a global flag is set.</summary>
    [Function("is_gflag")]
    public bool IsSet(GlobalFlag flag) => (Bits & flag.Mask) != 0;

    /// <summary>Sets the global flags of a mask.</summary>
    [Rpc("cfgutils.set_gflag")]
    public void SetAll(long mask = NoMask) => Interlocked.Or(ref _bits.Value, Checked(mask));

    /// <summary>Clears the global flags of a mask.</summary>
    [Rpc("cfgutils.reset_gflag")]
    public void ResetAll(long mask = NoMask) => Interlocked.And(ref _bits.Value, ~Checked(mask));

    /// <summary><c>TRUE</c> if all the global flags of a mask are set, else <c>FALSE</c>.</summary>
    [Rpc("cfgutils.is_gflag")]
    public RpcValue AreSet(long mask = NoMask) => (~Bits & Checked(mask)) == 0 ? "TRUE" : "FALSE";

    /// <summary>The mask of the global flags, in hexadecimal and decimal.</summary>
    [Rpc("cfgutils.get_gflags")]
    public RpcValue Show()
    {
        uint bits = Bits;
        return $"0x{bits:X} ({bits})";
    }

    public override void Start() => _bits = server.Changeover.Running<GlobalFlags>() is { } running
        && running.Initial == Initial
            ? running._bits
            : new StrongBox<uint>((uint)Initial);

    private static uint Checked(long mask) =>
        mask is >= int.MinValue and <= uint.MaxValue ? (uint)mask : throw new RpcException(500, "give a mask of 32 bits");
}

internal readonly record struct GlobalFlag(uint Mask) : IArgument<GlobalFlag>
{
    public static Parsed<GlobalFlag> Parse(Text text, Scope scope) =>
        Value.TryParseDecimal(text.Trim().Span, out long bit) && bit is >= 0 and < 32
            ? new GlobalFlag(1u << (int)bit)
            : new Refusal($"`{text}` is not a flag from 0 to 31");
}
