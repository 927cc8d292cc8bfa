//! The `I2c` traits for a simulated chip, alone on its bus or sharing it.

use embedded_hal::i2c::{Error, ErrorKind, ErrorType, I2c, Operation};

use super::Chip;
use super::report::Nack;
use super::state::is_eeprom;
use crate::map::RegisterMap;

impl<S: RegisterMap, Log: FnMut(&[u8])> Chip<S, Log> {
    fn play(&self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Nack> {
        transfers(operations).try_for_each(|transfer| {
            self.log(address, transfer);
            self.with(|state| {
                state.start(address, transfer.iter().any(is_read))?;
                for operation in transfer {
                    match operation {
                        Operation::Write(bytes) => {
                            bytes.iter().try_for_each(|&byte| state.byte(byte))?;
                        }
                        Operation::Read(bytes) => bytes.fill_with(|| state.read()),
                    }
                }
                state.stop();
                Ok(())
            })
        })
    }

    fn log(&self, address: u8, operations: &[Operation<'_>]) {
        if address != S::ADDRESS {
            return;
        }
        // If the log callback itself writes to this chip, it is not called again.
        let Ok(mut log) = self.log.try_borrow_mut() else { return };
        for operation in operations {
            if let Operation::Write(bytes) = operation {
                log(bytes);
            }
        }
    }
}

/// Groups adjacent reads or adjacent writes, which `embedded-hal` sends under one start.
fn transfers<'a, 'b>(
    operations: &'a mut [Operation<'b>],
) -> impl Iterator<Item = &'a mut [Operation<'b>]> {
    operations.chunk_by_mut(|a, b| is_read(a) == is_read(b))
}

/// How many bytes each transfer has.
fn lengths(operations: &mut [Operation<'_>]) -> impl Iterator<Item = usize> {
    let length = |operation: &Operation<'_>| match operation {
        Operation::Read(bytes) => bytes.len(),
        Operation::Write(bytes) => bytes.len(),
    };
    transfers(operations).map(move |transfer| transfer.iter().map(length).sum())
}

fn is_read(operation: &Operation<'_>) -> bool {
    matches!(operation, Operation::Read(_))
}

impl<S: RegisterMap, Log> ErrorType for &Chip<S, Log> {
    type Error = Nack;
}

impl<S: RegisterMap, Log> ErrorType for Chip<S, Log> {
    type Error = Nack;
}

impl<S: RegisterMap, Log: FnMut(&[u8])> I2c for &Chip<S, Log> {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Nack> {
        self.play(address, operations)
    }
}

impl<S: RegisterMap, Log: FnMut(&[u8])> I2c for Chip<S, Log> {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), Nack> {
        self.play(address, operations)
    }
}

/// A bus with a [`Chip`] and something else on it, from [`Chip::beside`].
#[derive(Clone, Copy, Debug)]
pub struct Shared<C, B> {
    chip: C,
    rest: B,
}

impl<S: RegisterMap, Log> Chip<S, Log> {
    /// A bus on which this chip has its own address, and `rest` gets all others. That may be a
    /// second chip, another such bus, a mock, or any device of yours that implements `I2c`.
    ///
    /// This chip's [frames](Self::begin_frame) count the time of the transfers to `rest`. A chip in
    /// `rest` does not learn of this one's, so call `beside` on the chip whose frames you watch.
    ///
    /// ```
    /// # use crt_preamp::{An5394, M61311, an5394, m61311, sim};
    /// let (monitor, tv) = (sim::Chip::<m61311::Settings>::new(), sim::Chip::<an5394::Settings>::new());
    /// let mut bus = monitor.beside(&tv);
    /// M61311::new(&mut bus).update(|s| s.set_contrast(200))?;
    /// An5394::new(&mut bus).update(|s| s.set_brightness(99))?;
    /// assert_eq!((monitor.registers().contrast(), tv.registers().brightness()), (200, 99));
    /// # Ok::<(), embedded_hal::i2c::ErrorKind>(())
    /// ```
    pub const fn beside<B>(&self, rest: B) -> Shared<&Self, B> {
        Shared { chip: self, rest }
    }
}

impl<C, B> ErrorType for Shared<C, B> {
    type Error = ErrorKind;
}

/// Forwards each `I2c` method to the same method, since a mock tells `write` from `transaction`.
/// After `=>` come the lengths of the method's transfers.
macro_rules! route {
    ($($async:ident $await:ident)?) => {
        impl<S: RegisterMap, Log: FnMut(&[u8]), B: I2c> I2c for Shared<&Chip<S, Log>, B> {
            route!($($async $await)?; read(bytes: &mut [u8]) => [bytes.len()]);
            route!($($async $await)?; write(bytes: &[u8]) => [bytes.len()]);
            route!($($async $await)?; write_read(write: &[u8], read: &mut [u8]) => [write.len(), read.len()]);
            route!($($async $await)?; transaction(operations: &mut [Operation<'_>]) => lengths(operations));
        }
    };
    ($($async:ident $await:ident)?; $method:ident($($argument:ident: $type:ty),+) => $lengths:expr) => {
        $($async)? fn $method(&mut self, address: u8, $($argument: $type),+) -> Result<(), ErrorKind> {
            if address == S::ADDRESS || is_eeprom::<S>(address) {
                self.chip.$method(address, $($argument),+)$(.$await)?.map_err(|error| error.kind())
            } else {
                for bytes in $lengths {
                    self.chip.with(|state| state.screen.elapsed.add_transfer(bytes));
                }
                self.rest.$method(address, $($argument),+)$(.$await)?.map_err(|error| error.kind())
            }
        }
    };
}

route!();

#[cfg(feature = "async")]
mod asynch {
    use core::task::Poll;

    use embedded_hal_async::i2c::{Error, ErrorKind, I2c, Operation};

    use super::{Chip, Nack, RegisterMap, Shared, is_eeprom, is_read, lengths, transfers};

    route!(async await);

    impl<S: RegisterMap, Log: FnMut(&[u8])> I2c for &Chip<S, Log> {
        async fn transaction(
            &mut self,
            address: u8,
            operations: &mut [Operation<'_>],
        ) -> Result<(), Nack> {
            self.play_async(address, operations).await
        }
    }

    impl<S: RegisterMap, Log: FnMut(&[u8])> I2c for Chip<S, Log> {
        async fn transaction(
            &mut self,
            address: u8,
            operations: &mut [Operation<'_>],
        ) -> Result<(), Nack> {
            self.play_async(address, operations).await
        }
    }

    impl<S: RegisterMap, Log: FnMut(&[u8])> Chip<S, Log> {
        /// Like `play`, but it yields after each start, byte and stop.
        async fn play_async(
            &self,
            address: u8,
            operations: &mut [Operation<'_>],
        ) -> Result<(), Nack> {
            for transfer in transfers(operations) {
                self.log(address, transfer);
                self.with(|state| state.start(address, transfer.iter().any(is_read)))?;
                yield_now().await;
                for operation in transfer {
                    let (written, read): (&[u8], &mut [u8]) = match operation {
                        Operation::Write(bytes) => (bytes, &mut []),
                        Operation::Read(bytes) => (&[], bytes),
                    };
                    for &byte in written {
                        self.with(|state| state.byte(byte))?;
                        yield_now().await;
                    }
                    for byte in read {
                        *byte = self.with(|state| state.read());
                        yield_now().await;
                    }
                }
                self.with(|state| state.stop());
                yield_now().await;
            }
            Ok(())
        }
    }

    async fn yield_now() {
        let mut has_yielded = false;
        core::future::poll_fn(|context| {
            if core::mem::replace(&mut has_yielded, true) {
                return Poll::Ready(());
            }
            context.waker().wake_by_ref();
            Poll::Pending
        })
        .await;
    }
}
