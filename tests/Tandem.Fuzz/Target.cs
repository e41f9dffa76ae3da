using System.Runtime.CompilerServices;
using Tandem.Fuzz.Targets;
using Tandem.Sip;

namespace Tandem.Fuzz;

/// <summary>A parser, with what must hold for any input. The fuzzer and the property tests run the same ones.</summary>
internal abstract class Target
{
    /// <summary>Each is made with a scratch folder, and touches no file outside it.</summary>
    public static IReadOnlyDictionary<string, Func<string, Target>> ByName { get; } =
        new OrderedDictionary<string, Func<string, Target>>
        {
            ["message"] = _ => new MessageTarget(),
            ["sdp"] = _ => new SdpTarget(),
            ["script"] = _ => new ScriptTarget(),
            ["pattern"] = _ => new PatternTarget(),
            ["rules"] = folder => new RulesTarget(folder),
            ["scenario"] = folder => new ScenarioTarget(folder),
            ["capture"] = _ => new CaptureTarget(),
            ["rpc"] = _ => new RpcTarget(),
            ["services"] = _ => new ServicesTarget(),
            ["document"] = _ => new DocumentTarget(),
        };

    /// <summary>Pieces of the language for a mutation to put in, with a space between them.</summary>
    public abstract string Words { get; }

    /// <summary>Inputs to start from. Each character stands for one byte.</summary>
    public abstract IEnumerable<string> Seeds();

    /// <summary>Throws if the input shows a fault. Refusing it in the proper way is none.</summary>
    public abstract void Run(byte[] input);

    protected static void Require(bool holds, [CallerArgumentExpression(nameof(holds))] string rule = "")
    {
        if (!holds)
        {
            throw new InvalidOperationException($"This does not hold: {rule}");
        }
    }

    protected static void RequireInside(Extent whole, params ReadOnlySpan<Extent> parts)
    {
        foreach (Extent part in parts)
        {
            Require(!part.IsPresent || (part.Length >= 0 && whole.Contains(part)));
        }
    }

    /// <summary>Makes the file anew: a file system may wait for the disk when one is overwritten.</summary>
    protected static void Write(string path, byte[] content)
    {
        File.Delete(path);
        File.WriteAllBytes(path, content);
    }

    /// <summary>What comes before and after the first separator; all is before one that is absent.</summary>
    protected static (byte[] Before, byte[] After) Cut(byte[] input, char separator) =>
        Array.IndexOf(input, (byte)separator) is >= 0 and int at ? (input[..at], input[(at + 1)..]) : (input, []);
}
