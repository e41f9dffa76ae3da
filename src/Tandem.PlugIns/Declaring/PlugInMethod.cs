using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Tandem.PlugIns;

/// <summary>A method of a plug-in: what its caller writes, what the server adds, and how to call it.</summary>
internal sealed class PlugInMethod
{
    /// <summary>The longest wait: just under the 32 s for which a caller waits (RFC 3261's timers B and F).</summary>
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(30);

    private readonly MethodInvoker _invoker;
    private readonly ParameterInfo[] _parameters;
    private readonly ParameterInfo[] _written;
    private readonly int _callAt;
    private readonly int _tokenAt;
    private readonly Func<object?, ValueTask<object?>>? _await;

    /// <exception cref="ConfigException">The server could not call it.</exception>
    public PlugInMethod(MethodInfo method)
    {
        if (method.ContainsGenericParameters)
        {
            throw new ConfigException("it cannot be generic");
        }

        if (method.ReturnType == typeof(void) && method.IsDefined(typeof(AsyncStateMachineAttribute)))
        {
            throw new ConfigException("nothing can wait for an `async void` method; return a Task");
        }

        _invoker = MethodInvoker.Create(method);
        _parameters = method.GetParameters();
        _callAt = Array.FindIndex(_parameters, parameter => parameter.ParameterType == typeof(Sdk.Call));
        _tokenAt = Array.FindIndex(_parameters, parameter => parameter.ParameterType == typeof(CancellationToken));
        _written = [.. _parameters.Where(each => each.Position != _callAt && each.Position != _tokenAt)];
        Types = [.. _written.Select(TypeOf)];
        (Result, _await) = Awaitable.Describe(method.ReturnType);
        Signature = new Signature(
            [.. _written.Select(parameter => Spell(parameter.Name ?? "value"))],
            Array.FindLastIndex(_written, parameter => !parameter.HasDefaultValue && !IsRest(parameter)) + 1,
            _written.Any(IsRest));
    }

    /// <summary>Of the arguments that a script or a client gives; for a <c>params</c> array, of each element.</summary>
    public Type[] Types { get; }

    public Signature Signature { get; }

    /// <summary>What it returns, or what its task gives.</summary>
    public Type Result { get; }

    public bool Waits => _await is not null;

    public bool TakesCall => _callAt >= 0;

    /// <summary>A C# name as a script's author reads it.</summary>
    public static string Spell(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    /// <summary>Calls a method that does not wait.</summary>
    /// <param name="values">One for each argument that was written, as many as the signature accepts.</param>
    public object? Invoke(PlugInInstance module, object?[] values, Sdk.Call? call = null) =>
        Invoke(module, values, call, CancellationToken.None);

    /// <summary>Calls it on a worker, and gives up on its task at the <see cref="Deadline"/>.</summary>
    /// <exception cref="TimeoutException">The task did not end in time.</exception>
    public async ValueTask<object?> InvokeAsync(
        PlugInInstance module, object?[] values, PlugInCall? call, EventLoop loop)
    {
        if (_await is null)
        {
            return Invoke(module, values, call);
        }

        // The abandoned task may still read its token, so the source is left to the collector.
        CancellationTokenSource? cancellation = _tokenAt < 0 ? null : new CancellationTokenSource();
        ValueTask<object?> result = _await(Invoke(module, values, call, cancellation?.Token ?? default));
        if (result.IsCompleted)
        {
            return await result;
        }

        Task<object?> task = result.AsTask();
        if (await loop.EndsWithinAsync(task, Deadline))
        {
            return await task;
        }

        // The token's callbacks are the plug-in's code, and so run off the worker.
        _ = cancellation?.CancelAsync();
        throw new TimeoutException($"it did not end within {Deadline.TotalSeconds} s");
    }

    private static bool IsRest(ParameterInfo parameter) => parameter.IsDefined(typeof(ParamArrayAttribute));

    private static Type TypeOf(ParameterInfo parameter)
    {
        Type type = IsRest(parameter) ? parameter.ParameterType.GetElementType()! : parameter.ParameterType;
        return Nullable.GetUnderlyingType(type) ?? type;
    }

    // Reflection gives the default of a nullable enum as a bare number.
    private static object? DefaultOf(ParameterInfo parameter) =>
        TypeOf(parameter) is { IsEnum: true } type && parameter.DefaultValue is { } number
            ? Enum.ToObject(type, number)
            : parameter.DefaultValue;

    private static Array Rest(ParameterInfo parameter, ReadOnlySpan<object?> values)
    {
        var rest = Array.CreateInstanceFromArrayType(parameter.ParameterType, values.Length);
        for (int i = 0; i < values.Length; i++)
        {
            rest.SetValue(values[i], i);
        }

        return rest;
    }

    private object? Invoke(PlugInInstance module, object?[] values, Sdk.Call? call, CancellationToken token)
    {
        object?[] arguments = new object?[_parameters.Length];
        for (int i = 0; i < _written.Length; i++)
        {
            ParameterInfo parameter = _written[i];
            bool isRest = Signature.IsVariadic && i == _written.Length - 1;
            arguments[parameter.Position] = isRest ? Rest(parameter, values.AsSpan(Math.Min(i, values.Length)))
                : i < values.Length ? values[i]
                : DefaultOf(parameter);
        }

        if (_callAt >= 0)
        {
            arguments[_callAt] = call;
        }

        if (_tokenAt >= 0)
        {
            arguments[_tokenAt] = token;
        }

        return _invoker.Invoke(module.Target, arguments.AsSpan());
    }
}
