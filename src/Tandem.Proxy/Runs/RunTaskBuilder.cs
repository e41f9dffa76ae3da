using System.Runtime.CompilerServices;

namespace Tandem.Proxy;

#pragma warning disable CA1822 // The compiler calls Start on an instance.

/// <summary>
/// Builds the task of a step on a message's way, which nearly always ends without waiting. Unlike the usual builder it
/// does not save and restore the thread's contexts around the step, since no step changes them.
/// </summary>
internal struct RunTaskBuilder<T>
{
    private AsyncValueTaskMethodBuilder<T> _usual;

    public ValueTask<T> Task => _usual.Task;

    public static RunTaskBuilder<T> Create() => default;

    public readonly void Start<TMachine>(ref TMachine machine)
        where TMachine : IAsyncStateMachine => machine.MoveNext();

    public void SetStateMachine(IAsyncStateMachine machine) => _usual.SetStateMachine(machine);

    public void SetResult(T result) => _usual.SetResult(result);

    public void SetException(Exception error) => _usual.SetException(error);

    public void AwaitOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : INotifyCompletion
        where TMachine : IAsyncStateMachine => _usual.AwaitOnCompleted(ref awaiter, ref machine);

    public void AwaitUnsafeOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : ICriticalNotifyCompletion
        where TMachine : IAsyncStateMachine => _usual.AwaitUnsafeOnCompleted(ref awaiter, ref machine);
}

/// <inheritdoc cref="RunTaskBuilder{T}"/>
internal struct RunTaskBuilder
{
    private AsyncValueTaskMethodBuilder _usual;

    public ValueTask Task => _usual.Task;

    public static RunTaskBuilder Create() => default;

    public readonly void Start<TMachine>(ref TMachine machine)
        where TMachine : IAsyncStateMachine => machine.MoveNext();

    public void SetStateMachine(IAsyncStateMachine machine) => _usual.SetStateMachine(machine);

    public void SetResult() => _usual.SetResult();

    public void SetException(Exception error) => _usual.SetException(error);

    public void AwaitOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : INotifyCompletion
        where TMachine : IAsyncStateMachine => _usual.AwaitOnCompleted(ref awaiter, ref machine);

    public void AwaitUnsafeOnCompleted<TAwaiter, TMachine>(ref TAwaiter awaiter, ref TMachine machine)
        where TAwaiter : ICriticalNotifyCompletion
        where TMachine : IAsyncStateMachine => _usual.AwaitUnsafeOnCompleted(ref awaiter, ref machine);
}
