using System.Reflection;

namespace Tandem.PlugIns;

/// <summary>Brings the four kinds of task that a method may return to one.</summary>
internal static class Awaitable
{
    /// <summary>What a return type finally gives, and the way to wait for that; null if it is no task.</summary>
    public static (Type Result, Func<object?, ValueTask<object?>>? Await) Describe(Type returned)
    {
        if (returned == typeof(Task) || returned == typeof(ValueTask))
        {
            return (typeof(void), AwaitNothing);
        }

        Type? kind = returned.IsGenericType ? returned.GetGenericTypeDefinition() : null;
        if (kind != typeof(Task<>) && kind != typeof(ValueTask<>))
        {
            return (returned, null);
        }

        Type result = returned.GenericTypeArguments[0];
        MethodInfo awaiter =
            typeof(Awaitable).GetMethod(nameof(AwaitResult), BindingFlags.NonPublic | BindingFlags.Static)!;
        return (result, awaiter.MakeGenericMethod(result).CreateDelegate<Func<object?, ValueTask<object?>>>());
    }

    private static async ValueTask<object?> AwaitNothing(object? task)
    {
        await (task is ValueTask light ? light : new ValueTask((Task)task!));
        return null;
    }

    private static async ValueTask<object?> AwaitResult<T>(object? task) =>
        await (task is ValueTask<T> light ? light : new ValueTask<T>((Task<T>)task!));
}
