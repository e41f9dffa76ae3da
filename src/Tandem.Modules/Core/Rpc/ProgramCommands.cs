using System.Text;
using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;

namespace Tandem.Modules.Core;

/// <summary>The commands that describe the config and the other commands.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class ProgramCommands(Scope scope)
{
    /// <summary>Gives its arguments back as strings.</summary>
    [Rpc("core.echo", "core.prints")]
    public static RpcValue Echo(params string[] words) => new RpcArray(words.Select(word => (RpcValue)word));

    /// <summary>Gives its arguments back as numbers.</summary>
    [Rpc("core.printi")]
    public static RpcValue EchoNumbers(params string[] numbers) =>
        new RpcArray(numbers.Select(word => (RpcValue)((Value)Text.From(word)).Number));

    /// <summary>The modules that the config loads.</summary>
    [Rpc("core.modules")]
    public RpcValue Modules() =>
        new RpcArray(scope.Modules.Loaded.Except([ModuleAttribute.Core]).Select(name => (RpcValue)name));

    /// <summary>The names that are defined at the config's end.</summary>
    [Rpc("core.ppdefines")]
    public RpcValue Defines() => new RpcArray(scope.Defines.Keys.Select(name => (RpcValue)name));

    /// <summary>The defines with their values.</summary>
    [Rpc("core.ppdefines_full")]
    public RpcValue DefinesInFull() => new RpcArray(scope.Defines.Select(define => new RpcStruct
    {
        { "name", define.Key },
        { "type", 0 },
        { "value", define.Value is null ? "none" : Encoding.UTF8.GetString(define.Value) },
    }));

    /// <summary>The names of all commands.</summary>
    [Rpc("system.listMethods")]
    public RpcValue ListCommands() => new RpcArray(scope.Names.All<RpcDeclaration>()
        .Select(command => command.Declaration.Name)
        .Order(StringComparer.Ordinal)
        .Select(name => (RpcValue)name));

    /// <summary>What a command does.</summary>
    [Rpc("system.methodHelp")]
    public RpcValue Help(string command) => Find(command).Summary;

    /// <summary>The arguments that a command takes.</summary>
    [Rpc("system.methodSignature")]
    public RpcValue Signature(string command) => $"{command}({Find(command).Signature.Spell()})";

    private RpcDeclaration Find(string command) =>
        scope.Names.Find<RpcDeclaration>(command).Select(found => found.Declaration).FirstOrDefault()
        ?? throw new RpcException(400, $"there is no command `{command}`");
}
